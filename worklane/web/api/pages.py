"""Builds the response of a listing: `{"items": […]}`, with `next` if the listing has pages."""

from collections.abc import Callable, Iterable, Sequence

from fastapi import Response

from worklane.model.output import pages
from worklane.model.output.pages import JsonRecord, R
from worklane.web.errors import json_response


def whole(records: Iterable[JsonRecord]) -> Response:
    return json_response({"items": [record.to_json() for record in records]})


def page(found: Sequence[R], limit: int, cursor: Callable[[R], object]) -> Response:
    return json_response(pages.page(found, limit, cursor))
