"""Extracts facts from a chat completion's request and response as their bytes pass by.

Anything that cannot be parsed is ignored.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from worklane.model.client_errors import BILLING_CODES, TEMPORARY_CODES

MAX_PARSED_BYTES = 1024 * 1024  # of a request, a whole response, or one event of a stream
MAX_TOOL_CALLS = 128
MAX_TEXT = 16_000

_CLASS_OF_STATUS = {
    401: "policy_denied",
    402: "policy_denied",
    403: "policy_denied",
    408: "network",
    429: "rate_limit",
    501: "misconfigured",
}
_CLASS_OF_CODE = {
    **TEMPORARY_CODES,
    "content_filter": "policy_denied",
    "invalid_api_key": "policy_denied",
    "authentication_error": "policy_denied",
    "permission_error": "policy_denied",
    "context_length_exceeded": "validation",
    "invalid_request_error": "validation",
}
_TOKEN_COUNTS = ("prompt_tokens", "completion_tokens", "total_tokens")


def class_of_status(status: object) -> str | None:
    if not isinstance(status, int) or not 400 <= status < 600:
        return None
    return _CLASS_OF_STATUS.get(status, "validation" if status < 500 else "unavailable")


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
            self._chunks.append(bytes(chunk))

    def take(self) -> Mapping[str, Any]:
        data, self._chunks = b"".join(self._chunks), []
        return _parse(data)


def describe_request(request: Mapping[str, Any], store_text: bool) -> dict[str, Any]:
    if not request:
        return {}
    messages = list(_objects(request.get("messages")))
    described = {
        "model": _label(request.get("model")),
        "stream": request.get("stream") is True,
        "messages": len(messages),
    }
    if store_text and (from_user := [m for m in messages if m.get("role") == "user"]):
        described["text"] = _storable(_text(from_user[-1].get("content")))
    return described


class ChatResponse:
    """Collects facts from a response, which is one JSON body or a stream of server-sent events."""

    def __init__(self, status: int, headers: Mapping[bytes, bytes], store_text: bool) -> None:
        self.status = status
        self.complete = False  # the client has all that it waits for, and may hang up
        self.tool_calls: list[dict[str, Any]] = []
        self._store_text = store_text
        self._streamed = b"text/event-stream" in headers.get(b"content-type", b"").lower()
        self._length = headers.get(b"content-length")
        self._body = JsonBuffer()
        self._line = bytearray()
        self._called: set[tuple[str, str]] = set()
        self._facts: dict[str, Any] = {}
        self._text = ""
        self._error: Mapping[str, Any] | None = None

    def feed(self, chunk: bytes, last: bool) -> None:
        if self._streamed:
            *ended, rest = re.split(rb"[\r\n]", bytes(chunk) + b"\n" * last)
            for piece in ended:
                self._extend(piece)
                self._end_line()
            self._extend(rest)
        else:
            self._body.add(chunk)
        self.complete |= last or self._length == b"%d" % self._body.size

    def finish(self) -> None:
        """Parse a response that was not streamed. This is done last, after the client has it."""
        self._read(self._body.take())

    def result(self) -> dict[str, Any]:
        text = {"text": _storable(self._text)} if self._store_text else {}
        return {"http_status": self.status, **self._facts, **text}

    def failure(self) -> tuple[str, str] | None:
        """Return the error's class and a summary, or None if the response is no error.

        The error's message may quote the prompt, so it is included only with `store_text`.
        """
        if self._error is None and self.status < 400:
            return None
        error = self._error or {}
        code, kind = _label(error.get("code")), _label(error.get("type"))
        error_class = (
            ("policy_denied" if BILLING_CODES & {code, kind} else None)
            or _CLASS_OF_CODE.get(code or "")
            or class_of_status(self.status)
            or class_of_status(error.get("code"))
            or _CLASS_OF_CODE.get(kind or "", "unclassified")
        )
        words = [f"HTTP {self.status}" if self.status >= 400 else "error in the response"]
        words += [code or kind or "", _text(error.get("message")) if self._store_text else ""]
        return error_class, _storable(": ".join(filter(None, words)))

    def _extend(self, piece: bytes) -> None:
        self._line += piece[: MAX_PARSED_BYTES - len(self._line)]

    def _end_line(self) -> None:
        field, _, data = bytes(self._line).partition(b":")
        self._line.clear()
        if field == b"data" and data.strip() == b"[DONE]":
            self.complete = True
        elif field == b"data":
            self._read(_parse(data))

    def _read(self, part: Mapping[str, Any]) -> None:
        if error := part.get("error"):
            self._error = error if isinstance(error, dict) else {"message": error}
            self.complete = True  # a client raises on an error event, and hangs up
        for name in ("id", "model"):
            if label := _label(part.get(name)):
                self._facts[name] = label
        if usage := _object(part.get("usage")):
            self._facts["usage"] = {n: usage[n] for n in _TOKEN_COUNTS if type(usage.get(n)) is int}
        for choice in _objects(part.get("choices")):
            if reason := _label(choice.get("finish_reason")):
                self._facts["finish_reason"] = reason
            message = _object(choice.get("delta") or choice.get("message"))
            if self._store_text and not choice.get("index"):
                self._text = (self._text + _text(message.get("content")))[:MAX_TEXT]
            for index, call in enumerate(_objects(message.get("tool_calls"))):
                self._note_call(choice, call.get("id") or call.get("index", index), call)

    def _note_call(self, choice: Mapping[str, Any], key: object, call: Mapping[str, Any]) -> None:
        """Record a tool call once. A streamed call comes in pieces, and the first has its name."""
        name = _label(_object(call.get("function") or call.get("custom")).get("name"))
        identity = (str(choice.get("index"))[:200], str(key)[:200])
        if name and identity not in self._called and len(self._called) < MAX_TOOL_CALLS:
            self._called.add(identity)
            self.tool_calls.append({"tool": name, "id": _label(call.get("id"))})


def _parse(data: bytes) -> Mapping[str, Any]:
    try:
        return _object(json.loads(data))
    except (ValueError, RecursionError):
        return {}


def _object(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def _objects(value: object) -> Iterator[Mapping[str, Any]]:
    return map(_object, value if isinstance(value, list) else ())


def _label(value: object) -> str | None:
    return _storable(value[:200]) if isinstance(value, str) else None


def _text(content: object) -> str:
    if isinstance(content, str):
        return content
    return "\n".join(p["text"] for p in _objects(content) if isinstance(p.get("text"), str))


def _storable(text: str) -> str:
    return text[:MAX_TEXT].replace("\0", "").encode(errors="replace").decode()
