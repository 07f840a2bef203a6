"""Limits the size and the JSON nesting of a request body, checking each chunk as it arrives."""

import codecs
import json
import re
from itertools import accumulate

from starlette.datastructures import MutableHeaders
from starlette.types import Message, Receive, Scope

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.web.errors import TooLarge

# Large enough for a request that holds a value at the ledger's limits, with each character escaped.
MAX_BYTES = 8 * values.MAX_JSON_BYTES
MAX_NESTING = values.MAX_NESTING + 8

# The content types that curl and fetch send when the user sets none.
_DEFAULT_CONTENT_TYPES = ("", "application/x-www-form-urlencoded", "text/plain")
_DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1}


def limited(scope: Scope, receive: Receive) -> Receive:
    """Wrap `receive`, so that it raises at the first chunk that passes a limit.

    A Content-Length over the limit raises at once.
    """
    headers = MutableHeaders(scope=scope)
    declared = headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > MAX_BYTES:
        raise _too_large()
    media = headers.get("content-type", "").partition(";")[0].strip().lower()
    # Treat such a body as JSON if it comes with a bearer token. An HTML form cannot send that
    # header, so another site cannot use this to forge a request.
    if media in _DEFAULT_CONTENT_TYPES and headers.get("authorization", "").lower().startswith(
        "bearer "
    ):
        headers["content-type"] = media = "application/json"
    nesting = (
        _DepthTracker() if media in ("", "application/json") or media.endswith("+json") else None
    )
    size = 0

    async def checked() -> Message:
        nonlocal size
        message = await receive()
        chunk = message.get("body", b"")
        size += len(chunk)
        if size > MAX_BYTES:
            raise _too_large()
        if nesting and nesting.deepest(chunk) > MAX_NESTING:
            raise InvalidInput(
                f"the body is nested deeper than the limit of {MAX_NESTING} levels: flatten it"
            )
        return message

    return checked


def _too_large() -> TooLarge:
    return TooLarge(
        f"the body is over the limit of {MAX_BYTES >> 20} MiB: "
        "split it, or store it elsewhere and pass a reference"
    )


class _DepthTracker:
    """Tracks the depth of JSON across chunks, in any encoding that the JSON parser accepts.

    A chunk may end anywhere, even inside a string, an escape or a character.
    """

    def __init__(self) -> None:
        self._start = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._escape = ""
        self._in_string = False
        self._depth = 0

    def deepest(self, chunk: bytes) -> int:
        text = (self._escape + self._decode(chunk)).replace("\\\\", "")
        self._escape = "\\" if text.endswith("\\") else ""
        parts = text.replace('\\"', "").split('"')
        brackets = re.sub(r"[^][{}]+", "", "".join(parts[self._in_string :: 2]))
        self._in_string ^= len(parts) % 2 == 0
        depths = list(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets), initial=self._depth))
        self._depth = depths[-1]
        return max(depths)

    def _decode(self, chunk: bytes) -> str:
        if self._decoder is None:
            chunk = self._start = self._start + chunk
            if len(chunk) < 4:  # detecting the encoding takes four bytes
                return ""
            self._decoder = codecs.getincrementaldecoder(json.detect_encoding(chunk))("replace")
        return self._decoder.decode(chunk)
