"""The form of every listing: `{"items": […]}`, and `next` where there may be another page."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

from fastapi import Response

from worklane.web.errors import json_response


class Record(Protocol):
    def to_json(self) -> dict[str, Any]: ...


R = TypeVar("R", bound=Record)


def whole(records: Iterable[Record]) -> Response:
    return json_response({"items": [record.to_json() for record in records]})


def page(found: Sequence[R], limit: int, cursor: Callable[[R], object]) -> Response:
    """`found` has more than `limit` records if there is a next page."""
    following = cursor(found[limit - 1]) if len(found) > limit else None
    return json_response({"items": [r.to_json() for r in found[:limit]], "next": following})
