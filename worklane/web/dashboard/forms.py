"""Reads a posted form, within limits on its fields and its text."""

import re
from typing import Annotated
from urllib.parse import unquote_to_bytes

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.request_limits import TooLarge

MAX_FIELDS = 500
# A page may show the form's text again. This fits a reply at the ledger's limit, and the rest.
MAX_TEXT_BYTES = 2 * values.MAX_JSON_BYTES

_PIECE = re.compile(rb".{1,4096}[^%]*", re.DOTALL)  # never ends inside an escape


def unescape(text: bytes) -> bytes:
    """Decode `%41` piece by piece. Python 3.11 needs over 200 bytes for each escape in one call."""
    return b"".join(unquote_to_bytes(piece[0]) for piece in _PIECE.finditer(text))


def _parse(body: bytes) -> QueryParams:
    """Like `parse_qsl`, this leaves out the fields that are empty."""
    if body.count(b"&") >= MAX_FIELDS:
        raise InvalidInput(f"the form has over {MAX_FIELDS} fields: select fewer")
    written = (field.partition(b"=") for field in body.replace(b"+", b" ").split(b"&"))
    fields = [(unescape(name), unescape(value)) for name, _, value in written if value]
    if sum(len(name) + len(value) for name, value in fields) > MAX_TEXT_BYTES:
        raise TooLarge(
            f"the form is over the limit of {MAX_TEXT_BYTES >> 20} MiB: shorten its text"
        )
    return QueryParams(
        [(name.decode(errors="replace"), value.decode(errors="replace")) for name, value in fields]
    )


async def _form(request: Request) -> QueryParams:
    return await run_in_threadpool(_parse, await request.body())


Form = Annotated[QueryParams, Depends(_form)]
