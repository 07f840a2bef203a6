"""Carries MCP messages on stdin and stdout, and answers the lines that the SDK must not get.

The SDK's own reader takes a line of any length, and drops one that is not JSON without an answer.
"""

import json
import logging
import os
import re
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any, BinaryIO, cast

import anyio
from mcp import types
from mcp.server.stdio import stdio_server
from mcp.shared.message import SessionMessage

from worklane.model.errors import InvalidInput
from worklane.model.input.request_limits import JsonShape, check_size

log = logging.getLogger("worklane.mcp")

_READ_BYTES = 64 * 1024
_EDGE_BYTES = 4096  # how much of each end of a refused message is searched for its id

# A request's own id comes before its `params` or after them, with only plain members in between.
_STRING = rb'"(?:[^"\\]|\\.)*+"'
_MEMBER = rb"\s*%s\s*:\s*(?:%s|[\w.+-]+)\s*" % (_STRING, _STRING)
_ID = rb'\s*"id"\s*:\s*(%s|-?[0-9]+)\s*' % _STRING
_ID_AT_START = re.compile(rb"[^{[]*\{(?:%s,)*?%s[,}]" % (_MEMBER, _ID))
_ID_AT_END = re.compile(rb",%s(?:,%s)*\}\s*\Z" % (_ID, _MEMBER))


@asynccontextmanager
async def streams() -> AsyncIterator[tuple[Any, Any]]:
    """The SDK's incoming and outgoing streams. All other output goes to stderr."""

    async def accepted_lines(stdin: BinaryIO) -> AsyncIterator[str]:
        while line := await anyio.to_thread.run_sync(_next_message, stdin):
            if isinstance(line, str):
                yield line
            else:
                log.warning("refused a message: %s", line.error.message)
                await outgoing.send(SessionMessage(line))

    with _private_stdin() as stdin:
        lines = cast("anyio.AsyncFile[str]", accepted_lines(stdin))  # the SDK only iterates over it
        async with stdio_server(lines) as (incoming, outgoing):
            yield incoming, outgoing


@contextmanager
def _private_stdin() -> Iterator[BinaryIO]:
    """Point descriptor 0 at /dev/null, so that no child process can read the client's messages."""
    with os.fdopen(os.dup(0), "rb", _READ_BYTES) as private:
        null = os.open(os.devnull, os.O_RDONLY)
        os.dup2(null, 0)
        os.close(null)
        try:
            yield private
        finally:
            os.dup2(private.fileno(), 0)


def _next_message(stdin: BinaryIO) -> str | types.JSONRPCError | None:
    """Return the next line that is not blank, or the error that answers it. None is the end."""
    while line := _read_line(stdin):
        if isinstance(line, types.JSONRPCError):
            return line
        if text := line.decode("utf-8-sig", "replace").strip():
            return _malformed(text) or text
    return None


def _read_line(stdin: BinaryIO) -> bytes | types.JSONRPCError:
    """Read one line. If it passes a limit, skip the rest of it without keeping it."""
    line, shape, pieces = bytearray(), JsonShape("the message"), _pieces_of_line(stdin)
    try:
        for piece in pieces:
            line += piece
            check_size(len(line) - line.endswith(b"\n"), "the message")
            shape.check(piece)
    except InvalidInput as refusal:
        start, end = bytes(line[:_EDGE_BYTES]), bytes(line[-_EDGE_BYTES:])
        for piece in pieces:
            end = (end + piece)[-_EDGE_BYTES:]
        return _error(types.INVALID_REQUEST, str(refusal), _request_id(start, end))
    return bytes(line)


def _pieces_of_line(stdin: BinaryIO) -> Iterator[bytes]:
    while piece := stdin.readline(_READ_BYTES):
        yield piece
        if piece.endswith(b"\n"):
            return


def _request_id(start: bytes, end: bytes) -> types.RequestId | None:
    """Find the id of a message that was not parsed. Without it, the client would wait for ever."""
    if found := _ID_AT_START.match(start[:_EDGE_BYTES]) or _ID_AT_END.search(end[-_EDGE_BYTES:]):
        with suppress(ValueError):
            request_id: types.RequestId = json.loads(found[1])
            str(request_id).encode()  # a lone surrogate would crash the SDK's writer
            return request_id
    return None


def _malformed(text: str) -> types.JSONRPCError | None:
    """The error for text that is no JSON-RPC message. The SDK checks the members of the others."""
    try:
        message = json.loads(text)
    except json.JSONDecodeError as error:
        problem = f"{error.msg.removesuffix(' at')} at character {error.pos + 1}"
        return _error(types.PARSE_ERROR, f"the message is not JSON: {problem}")
    except ValueError:
        problem = f"a number is over the limit of {sys.get_int_max_str_digits()} digits"
    else:
        if isinstance(message, dict) and message.keys() & {"method", "result", "error"}:
            return None
        problem = "the message must be one JSON object with a method"
    line = text.encode()
    return _error(types.INVALID_REQUEST, problem, _request_id(line, line))


def _error(code: int, message: str, id: types.RequestId | None = None) -> types.JSONRPCError:
    return types.JSONRPCError(
        jsonrpc="2.0", id=id, error=types.ErrorData(code=code, message=message)
    )
