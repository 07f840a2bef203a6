"""The limits on a request's body, applied to each piece as it arrives."""

import codecs
import json
import re
from itertools import accumulate

from starlette.datastructures import MutableHeaders
from starlette.types import Message, Receive, Scope

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.web.errors import TooLarge

# Room for a value at the ledger's own limits, with every character escaped, inside a request.
MAX_BYTES = 8 * values.MAX_JSON_BYTES
MAX_NESTING = values.MAX_NESTING + 8

# What curl and fetch call a body when they are not told what it is.
_UNLABELLED = ("", "application/x-www-form-urlencoded", "text/plain")
_STEP = {"[": 1, "{": 1, "]": -1, "}": -1}


def limited(scope: Scope, receive: Receive) -> Receive:
    """Raises at once for a declared length past the limit, and else at the piece that passes it."""
    headers = MutableHeaders(scope=scope)
    declared = headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > MAX_BYTES:
        raise _too_large()
    media = headers.get("content-type", "").partition(";")[0].strip().lower()
    # No form can send a bearer token, so this opens no way for another site.
    if media in _UNLABELLED and headers.get("authorization", "").lower().startswith("bearer "):
        headers["content-type"] = media = "application/json"
    nesting = _Nesting() if media in ("", "application/json") or media.endswith("+json") else None
    size = 0

    async def checked() -> Message:
        nonlocal size
        message = await receive()
        piece = message.get("body", b"")
        size += len(piece)
        if size > MAX_BYTES:
            raise _too_large()
        if nesting and nesting.deepest(piece) > MAX_NESTING:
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


class _Nesting:
    """Follows the depth of JSON that is cut anywhere, in any encoding that the parser reads."""

    def __init__(self) -> None:
        self._start = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._escape = ""
        self._in_string = False
        self._depth = 0

    def deepest(self, piece: bytes) -> int:
        text = (self._escape + self._decode(piece)).replace("\\\\", "")
        self._escape = "\\" if text.endswith("\\") else ""
        parts = text.replace('\\"', "").split('"')
        brackets = re.sub(r"[^][{}]+", "", "".join(parts[self._in_string :: 2]))
        self._in_string ^= len(parts) % 2 == 0
        depths = list(accumulate(map(_STEP.__getitem__, brackets), initial=self._depth))
        self._depth = depths[-1]
        return max(depths)

    def _decode(self, piece: bytes) -> str:
        if self._decoder is None:
            piece = self._start = self._start + piece
            if len(piece) < 4:  # too few to tell the encoding by
                return ""
            self._decoder = codecs.getincrementaldecoder(json.detect_encoding(piece))("replace")
        return self._decoder.decode(piece)
