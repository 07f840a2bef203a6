"""Recognises temporary failures in the exceptions of HTTP clients.

It goes by class names and attributes, so that no client library has to be imported.
"""

import errno
from typing import Any

# For each package, the exception classes that mean "no answer came". Subclasses count too.
_NO_ANSWER = {
    "builtins": {"ConnectionError", "TimeoutError"},
    "socket": {"gaierror"},
    "ssl": {"SSLEOFError"},
    "http": {"IncompleteRead"},
    "requests": {"ConnectionError", "Timeout", "ChunkedEncodingError"},
    "urllib3": {"TimeoutError", "ProtocolError", "MaxRetryError"},
    "httpx": {"TimeoutException", "NetworkError", "RemoteProtocolError", "ProxyError"},
    "aiohttp": {"ClientConnectionError", "ClientPayloadError"},
    "openai": {"APIConnectionError"},
    "anthropic": {"APIConnectionError"},
}
_NO_ANSWER["httpx2"] = _NO_ANSWER["httpx"]
_UNREACHABLE = (errno.ENETDOWN, errno.ENETUNREACH, errno.EHOSTDOWN, errno.EHOSTUNREACH)


def diagnose(error: BaseException) -> tuple[str | None, str | None]:
    """Return the error class if the failure may be temporary, and the server's Retry-After."""
    response = _attribute(error, "response")
    source = error if response is None else response
    names = ("status_code", "status")
    statuses = (_attribute(one, name) for one in (source, error) for name in names)
    status = next((found for found in statuses if isinstance(found, int)), 0)
    if status == 429 or 500 <= status <= 599:
        return "rate_limit" if status == 429 else "unavailable", _retry_after(source)
    # urllib wraps what the socket raised.
    no_answer = status == 408 or _no_answer(error) or _no_answer(_attribute(error, "reason"))
    return "network" if no_answer else None, None


def cause_of(error: BaseException) -> BaseException | None:
    """The exception that caused `error`, or the last one behind tenacity's `RetryError`."""
    last = _attribute(_attribute(error, "last_attempt"), "_exception")
    return error.__cause__ or (last if isinstance(last, BaseException) else None)


def _no_answer(error: object) -> bool:
    return (isinstance(error, OSError) and error.errno in _UNREACHABLE) or any(
        kind.__name__ in _NO_ANSWER.get(str(kind.__module__).partition(".")[0], ())
        for kind in type(error).__mro__
    )


def _retry_after(source: object) -> str | None:
    try:
        headers = {name.lower(): value for name, value in _attribute(source, "headers").items()}
    except Exception:
        return None
    if str(exact := headers.get("retry-after-ms")).replace(".", "", 1).isdecimal():
        return f"{exact}ms"
    return str(headers["retry-after"]) if "retry-after" in headers else None


def _attribute(source: object, name: str) -> Any:
    try:
        return getattr(source, name, None)
    except Exception:  # some are properties that raise until they are set
        return None
