"""Reads a chat request and its HTTP response as their bytes pass by, and judges how it ended."""

import re
from collections.abc import Mapping
from typing import Any

from worklane.adapters.chat import endings
from worklane.adapters.chat.answers import MAX_CHOICES, Answer
from worklane.adapters.chat.bodies import (
    MAX_PARSED_BYTES,
    Decompressor,
    EventStream,
    JsonBuffer,
    parse_object,
)
from worklane.adapters.chat.endings import Ending
from worklane.adapters.chat.fields import as_label, as_objects, as_text, storable
from worklane.model.status import Status

_STARTS_AN_EVENT = b"deir:\xef"  # data, event, id, retry, a comment, or a byte order mark
_EVENT_TYPE = re.compile(rb'"type"\s*:\s*"(response\.[a-z_.]+)"')


def describe_request(request: Mapping[str, Any], store_text: bool) -> dict[str, Any]:
    if not request:
        return {}
    given = request.get("messages", request.get("input"))
    if isinstance(given, str):
        given = [{"role": "user", "content": given}]
    messages = list(as_objects(given))
    described = {
        "model": as_label(request.get("model")),
        "stream": request.get("stream") is True,
        "messages": len(messages),
    }
    if request.get("background") is True:
        described["background"] = True
    if store_text and (from_user := [m for m in messages if m.get("role") == "user"]):
        described["text"] = storable(as_text(from_user[-1].get("content")))
    return described


def choices_asked(request: Mapping[str, Any]) -> int:
    count = request.get("n")
    return count if type(count) is int and 1 <= count <= MAX_CHOICES else 1


class ChatResponse:
    """Reads a response, which is one JSON body or a stream of server-sent events.

    `is_openai` says that the route is one of OpenAI's, so a stream must end as theirs do. On
    another route, that is expected only of a stream that begins as theirs do.
    """

    def __init__(
        self,
        status: int,
        headers: Mapping[bytes, bytes],
        store_text: bool,
        *,
        choices: int = 1,
        stream_asked: bool = False,
        is_openai: bool = True,
    ) -> None:
        self.status = status
        self.answer = Answer(store_text, choices)
        self.tool_calls = self.answer.tool_calls
        self.complete = False  # the client has all that it waits for, and may hang up
        self.garbled = False  # the latest event, or the body, is one that a client cannot read
        self._store_text = store_text
        self._is_openai = is_openai
        self._content_type = headers.get(b"content-type", b"").lower()
        self.streamed = stream_asked or b"text/event-stream" in self._content_type
        length = headers.get(b"content-length", b"").strip()
        self._bytes_left = int(length) if length.isdigit() else None
        self._decompressor = Decompressor(headers)
        self._first_byte = b""
        self._body = JsonBuffer()
        self._events = EventStream()
        self._had_event = False
        self._missed_last_event = False

    def feed(self, chunk: bytes, last: bool) -> None:
        if self._bytes_left is not None:
            self._bytes_left -= len(chunk)
        if self._body.size <= MAX_PARSED_BYTES:
            data = self._decompressor.decode(chunk)
            if not self._first_byte and (first := data.lstrip()[:1]):
                # Clients ignore the content type, so servers get away with a wrong one.
                self._first_byte = first
                self.streamed = self.streamed and first in _STARTS_AN_EVENT
            if self.streamed:
                self._events.feed(data, self._read_event)
            else:
                self._body.add(data)
        if last:
            self._events.close()
        self.complete |= last or self._bytes_left == 0 or self._events.done or self.answer.closed

    def ending(self) -> Ending:
        """Judge the response. Call this last, because it parses a body that was not streamed."""
        answer = self.answer
        whole = self._stream_is_whole() if self.streamed else self._read_body()
        if answer.error is not None or self.status >= 400:
            return endings.of_error(self.status, answer.error or {}, self._store_text)
        if self.status >= 300:
            return Ending(Status.CANCELLED, f"HTTP {self.status}: redirected")
        if answer.cancelled:
            return endings.SERVER_CANCELLED
        if self.garbled and not answer.finished:
            return endings.UNREADABLE
        if not whole:
            return endings.BROKE_OFF
        return Ending(Status.DONE, answer.facts.get("finish_reason"))

    def result(self) -> dict[str, Any]:
        text = {"text": storable(self.answer.text)} if self._store_text else {}
        return {"http_status": self.status, **self.answer.facts, **text}

    def _stream_is_whole(self) -> bool:
        answer = self.answer
        if answer.finished or not self._decompressor.readable:
            return True
        if answer.status:  # `[DONE]` does not end a response: its own last event does
            return False
        if (self._events.done and self._had_event) or self._missed_last_event:
            return True
        return not (self._is_openai or answer.recognised)

    def _read_body(self) -> bool:
        """Parse a response that was not streamed, and return whether it is whole."""
        if (body := self._body.take()) is not None:
            self.answer.read(body)
            return True
        if self._is_openai and self._decompressor.readable and self._body.size <= MAX_PARSED_BYTES:
            self.garbled = b"text/html" in self._content_type  # such as a proxy's error page
            untyped_json = self._first_byte == b"{" and not self._content_type
            if b"application/json" in self._content_type or untyped_json or not self._first_byte:
                return False
        return (self._bytes_left or 0) <= 0

    def _read_event(self, name: bytes, data: bytes) -> None:
        if self.answer.closed:
            return
        self._had_event, self.garbled = True, False
        self._missed_last_event = len(data) >= MAX_PARSED_BYTES
        if self._missed_last_event:
            # A response's last event repeats all its output, images too. Its type is enough.
            found = _EVENT_TYPE.search(data)
            self.answer.read({}, (name or (found[1] if found else b"")).decode(errors="replace"))
        elif self._store_text or not (self.answer.status and name.endswith(b".delta")):
            part = parse_object(data)
            is_chunk = self.answer.recognised and not name and not data.isspace()
            self.garbled = is_chunk and part is None
            self.answer.read(part or {}, name.decode(errors="replace"))
