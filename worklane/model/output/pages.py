"""The form of a listing that has pages: `{"items": […], "next": …}`."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar


class Record(Protocol):
    def to_json(self) -> dict[str, Any]: ...


R = TypeVar("R", bound=Record)


def page(found: Sequence[R], limit: int, cursor: Callable[[R], object]) -> dict[str, Any]:
    """`found` has more than `limit` records if there is a next page."""
    following = cursor(found[limit - 1]) if len(found) > limit else None
    return {"items": [record.to_json() for record in found[:limit]], "next": following}
