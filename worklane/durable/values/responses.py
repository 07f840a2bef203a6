"""Stores the requests, responses and headers that HTTP clients attach to their errors.

They are recognised by their attributes, so no client is imported. A replay gets stand-ins with the
attributes that handlers usually read.
"""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlsplit

from worklane.durable.values.plain import Hook, tagged
from worklane.model.output import redaction

MAX_BODY = 16 * 1024
_MAX_HEADERS, _MAX_HEADER = 100, 2000
_MAX_REWOUND_BODY = 8 * 1024 * 1024
_SIMPLE_FIELDS = (
    "status_code", "status", "reason", "reason_phrase", "method", "encoding", "ok", "is_success",
    "is_error", "is_client_error", "is_server_error", "is_redirect",
)  # fmt: skip


class Headers(Mapping[str, str]):
    """A stand-in for a client's headers. Names match in any letter case."""

    def __init__(self, stored: dict[str, str]) -> None:
        self._stored = stored

    def __getitem__(self, name: str) -> str:
        return self._stored[name.lower()]

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def __repr__(self) -> str:
        return f"Headers({self._stored})"


class Url(str):
    """A stand-in for a client's URL: text that also has `scheme`, `host`, `port` and `path`."""

    def __getattr__(self, name: str) -> Any:
        if name not in ("scheme", "host", "port", "path"):
            raise AttributeError(name)
        return getattr(urlsplit(str(self)), "hostname" if name == "host" else name)


class RequestOrResponse(SimpleNamespace):
    """A stand-in for a client's request or response."""

    def __bool__(self) -> bool:
        return bool(vars(self).get("ok", True))  # as in requests

    @property
    def content(self) -> bytes:
        return str(self.text).encode(errors="replace")

    def read(self) -> bytes:
        return self.content

    def json(self) -> Any:
        return json.loads(self.text)


def dump(value: Any) -> Any:
    """A hook for `plain.dump`: the tagged form of an HTTP object, or None for any other value."""
    if isinstance(value, dict | list | tuple) and not hasattr(value, "headers"):
        return None
    name = type(value).__name__.lower()
    if any(word in name for word in ("header", "multidict", "caseinsensitive", "httpmessage")):
        return tagged("headers", _headers(value))
    if name == "url":
        return tagged("url", redaction.text(str(value)))
    fields = {
        n: field for n in _SIMPLE_FIELDS if isinstance(field := _attribute(value, n), str | int)
    }
    if not fields.keys() & {"status_code", "status", "method"}:
        return None
    stored: dict[str, Any] = {**fields, "headers": _headers(_attribute(value, "headers"))}
    if (url := _attribute(value, "url")) is not None:
        stored["url"] = redaction.text(str(url))
    if fields.keys() & {"status_code", "status"}:
        stored["text"] = _body(value)
        if (request := _attribute(value, "request")) is not None and request is not value:
            stored["request"] = dump(request)
    return tagged("message", stored)


def _message(stored: dict[str, Any]) -> RequestOrResponse:
    request = stored.get("request")
    nested: dict[str, Any] = {"url": Url(stored["url"])} if "url" in stored else {}
    if isinstance(request, dict):
        nested["request"] = _message(request["v"])
    return RequestOrResponse(**{**stored, "headers": Headers(stored["headers"]), **nested})


READERS: dict[str, Hook] = {"headers": Headers, "message": _message, "url": Url}


def _headers(headers: Any) -> dict[str, str]:
    with suppress(Exception):
        pairs = [(str(name).lower(), str(value)) for name, value in headers.items()][:_MAX_HEADERS]
        return {
            name: redaction.HIDDEN
            if redaction.is_secret(name)
            else redaction.text(value)[:_MAX_HEADER]
            for name, value in pairs
        }
    return {}


def _body(response: Any) -> str:
    """The body, only if the client has already read it, because a stream may never end."""
    if _attribute(response, "_content") is False:  # requests, with stream=True
        return ""
    found = (_attribute(response, name) for name in ("_content", "_body", "text", "content"))
    return as_text(next((body for body in found if isinstance(body, bytes | str)), ""))


def as_text(body: bytes | str) -> str:
    """The start of the body, without credentials."""
    start = body[:MAX_BODY]
    text = start if isinstance(start, str) else start.decode(errors="replace")
    # Redact JSON field by field, to keep values that the handler may need, such as a cursor.
    with suppress(ValueError, RecursionError):
        parsed = json.loads(text)
        cleaned = redaction.within(parsed)
        return text if cleaned == parsed else json.dumps(cleaned)
    return redaction.text(text)


def is_also_a_file(error: BaseException) -> bool:
    """Whether it is urllib's `HTTPError`, which is also the response and is read like a file."""
    return any(
        (kind.__module__, kind.__name__) == ("urllib.error", "HTTPError")
        for kind in type(error).__mro__
    )


def read_and_rewind(error: Any) -> bytes:
    """Read the body of an `HTTPError`, and put it back so that the handler can read it too."""
    body = b""
    with suppress(Exception), error:  # closed, or Python 3.14 and later warn of the old stream
        body = error.fp.read(_MAX_REWOUND_BODY)
    reopen(error, body)
    return body


def reopen(error: Any, body: bytes) -> None:
    http_error: Any = next(
        kind for kind in type(error).__mro__ if kind.__module__ == "urllib.error"
    )
    http_error.__init__(error, error.filename, error.code, error.msg, error.hdrs, io.BytesIO(body))


def _attribute(value: object, name: str) -> Any:
    with suppress(Exception):  # some are properties that raise until they are set
        return getattr(value, name, None)
    return None
