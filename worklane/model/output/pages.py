"""Builds one page of a listing, in the form `{"items": […], "next": …}`."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar


class JsonRecord(Protocol):
    def to_json(self) -> dict[str, Any]: ...


R = TypeVar("R", bound=JsonRecord)


def page(found: Sequence[R], limit: int, cursor: Callable[[R], object]) -> dict[str, Any]:
    """Build a page from `found`, which must have more than `limit` records if more pages follow."""
    following = cursor(found[limit - 1]) if len(found) > limit else None
    return {"items": [record.to_json() for record in found[:limit]], "next": following}
