"""Reads HTTP bodies as their bytes pass by, in bounded memory: compression, JSON and events."""

import codecs
import json
import zlib
from collections.abc import Callable, Mapping
from typing import Any

MAX_PARSED_BYTES = 1024 * 1024  # of a request, a whole response, or one event of a stream
MAX_INFLATED_BYTES = 8 * MAX_PARSED_BYTES  # from one compressed chunk


def parse_object(data: bytes) -> dict[str, Any] | None:
    try:
        value = json.loads(data)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


class Decompressor:
    """Undoes gzip or deflate. Any other encoding, or damage, makes the body unreadable."""

    def __init__(self, headers: Mapping[bytes, bytes]) -> None:
        encoding = headers.get(b"content-encoding", b"").strip().lower()
        known = encoding in (b"gzip", b"x-gzip", b"deflate")
        self._zlib = zlib.decompressobj(32 + zlib.MAX_WBITS) if known else None  # either header
        self.readable = known or encoding in (b"", b"identity")

    def decode(self, chunk: bytes) -> bytes:
        if self._zlib and self.readable:
            try:
                chunk = self._zlib.decompress(chunk, MAX_INFLATED_BYTES)
                self.readable = not (self._zlib.unconsumed_tail or self._zlib.unused_data)
            except zlib.error:
                self.readable = False
        return bytes(chunk) if self.readable else b""


class JsonBuffer:
    """A JSON body, kept only while it is small enough to parse."""

    def __init__(self) -> None:
        self._chunks: list[bytes] = []
        self.size = 0

    def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        if self.size > MAX_PARSED_BYTES:
            self._chunks.clear()
        elif chunk:
            self._chunks.append(chunk)

    def take(self) -> dict[str, Any] | None:
        data, self._chunks = b"".join(self._chunks), []
        return parse_object(data)


class EventStream:
    """Splits server-sent events as a client does: an event counts once a blank line ends it."""

    def __init__(self) -> None:
        self.done = False  # `[DONE]` has come
        self._line = bytearray()
        self._after_cr = False
        self._name = b""
        self._data = bytearray()

    def feed(self, chunk: bytes, on_event: Callable[[bytes, bytes], None]) -> None:
        """Call `on_event(name, data)` for each event. Long data is cut to `MAX_PARSED_BYTES`."""
        if not chunk:
            return
        if self._after_cr:  # a CRLF that is split between chunks ends only one line
            chunk = chunk.removeprefix(b"\n")
        self._after_cr = chunk.endswith(b"\r")
        lines = chunk.splitlines()
        rest = lines.pop() if lines and not chunk.endswith((b"\r", b"\n")) else b""
        if lines and self._line:
            lines[0] = bytes(self._line) + lines[0]
            self._line.clear()
        for line in lines:
            if self.done:  # a client reads no further
                return
            if line:
                self._read_field(line)
            else:
                name, data, self._name = self._name, bytes(self._data), b""
                self._data.clear()
                if data:
                    on_event(name, data)
        if rest:
            self._line += rest[: 2 * MAX_PARSED_BYTES - len(self._line)]

    def close(self) -> None:
        """Accept a last `[DONE]` that has no line ending."""
        self._read_field(bytes(self._line))

    def _read_field(self, line: bytes) -> None:
        field, _, value = line.removeprefix(codecs.BOM_UTF8).partition(b":")
        if field == b"event":
            self._name = value[:200].strip()
        elif field == b"data" and value.startswith((b" [DONE]", b"[DONE]")):
            self.done = True
        elif field == b"data":
            self._data += (value + b"\n")[: MAX_PARSED_BYTES - len(self._data)]
