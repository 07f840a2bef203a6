"""Recognises temporary failures and spent quotas in the exceptions of HTTP and model clients.

It goes by class names and attributes, so that no client library has to be imported.
"""

import errno
import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

# The codes and types in the error objects of OpenAI and Anthropic. An error in mid-stream has
# nothing else to go by, because its response began with the status 200.
TEMPORARY_CODES = {
    "rate_limit_error": "rate_limit",
    "rate_limit_exceeded": "rate_limit",
    "slow_down": "rate_limit",
    "too_many_requests": "rate_limit",
    "api_error": "unavailable",
    "flex_unavailable": "unavailable",
    "internal_error": "unavailable",
    "overloaded_error": "unavailable",
    "server_error": "unavailable",
    "server_is_overloaded": "unavailable",
    "server_overloaded": "unavailable",
    "service_unavailable_error": "unavailable",
    "timeout_error": "unavailable",
    "vector_store_timeout": "unavailable",
    "connection_failed": "network",
    "request_timeout": "network",
}
# Most of these come as a 429, but waiting does not help: someone must pay or raise a limit.
BILLING_CODES = {
    "billing_error",
    "billing_hard_limit_reached",
    "billing_not_active",
    "contract_spend_limit_reached",
    "credit_balance_exhausted",
    "enforced_spend_limit_reached",
    "insufficient_quota",
    "linked_organization_billing_unavailable",
    "linked_organization_spend_limit_reached",
    "organization_spend_limit_exceeded",
    "organization_usage_limit_exceeded",
    "project_spend_limit_exceeded",
    "session_budget_exceeded",
    "usage_limit_exceeded",
}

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
    "pydantic_ai": {"ModelConnectionError", "ModelRequestTimeout"},
}
_NO_ANSWER["httpx2"] = _NO_ANSWER["httpx"]
_UNREACHABLE = (errno.ENETDOWN, errno.ENETUNREACH, errno.EHOSTDOWN, errno.EHOSTUNREACH)
# These end the client's own retries, and keep the last status only in their text.
_GAVE_UP = {"requests": {"RetryError"}, "urllib3": {"MaxRetryError"}}
_MAX_PARSED_BYTES = 64 * 1024


def diagnose(error: BaseException) -> tuple[str | None, str | None]:
    """Return the error class, if the error itself shows one, and the server's Retry-After."""
    response = _response(error)
    body = _error_object(error, response)
    codes = _codes(body) + _codes(error)
    if BILLING_CODES.intersection(codes):
        return "policy_denied", None
    status = _error_status(error, response, body)
    if status == 429:
        found = "rate_limit"
    elif status >= 500:
        found = "unavailable"
    elif status == 408 or _no_answer(error) or _no_answer(_attribute(error, "reason")):
        found = "network"  # urllib has what the socket raised as its `reason`
    elif not status and (known := [code for code in codes if code in TEMPORARY_CODES]):
        found = TEMPORARY_CODES[known[0]]
    else:
        return None, None
    return found, _retry_after(response) or _retry_after(error)


def cause_of(error: BaseException) -> BaseException | None:
    """The exception that `error` was raised from, or that made tenacity give up.

    An exception that was only being handled is no cause: `error` may be a bug in the handling.
    """
    last_try = _attribute(_attribute(error, "last_attempt"), "_exception")
    handled = error.__context__ if _is_one_of(error, {"tenacity": {"TryAgain"}}) else None
    causes = (error.__cause__, last_try, handled)
    return next((cause for cause in causes if isinstance(cause, BaseException)), None)


def _response(error: BaseException) -> object:
    """The error's response, or the last result of a tenacity loop that retries on results."""
    if (response := _attribute(error, "response")) is not None:
        return response
    return _attribute(_attribute(error, "last_attempt"), "_result")


def _error_object(error: BaseException, response: object) -> object:
    """The API's own account of the error, which has its code and type."""
    body = _attribute(error, "body")
    # Use a response's content only if the client has read it, because a stream may never end.
    content = _attribute(response, "_content")
    if body is None and isinstance(content, bytes) and len(content) <= _MAX_PARSED_BYTES:
        with suppress(ValueError, RecursionError):
            body = json.loads(content)
    # A failed response or an error event is a value, so its caller raises `RuntimeError(value)`.
    if body is None and error.args and not isinstance(error.args[0], BaseException):
        body = error.args[0]
    inner = _field(body, "error")
    return body if inner is None else inner


def _codes(source: object) -> list[str]:
    """Its codes and its type, the most exact first."""
    exact = _field(_field(source, "details"), "error_code")
    found = (exact, _field(source, "code"), _field(source, "type"))
    return [code for code in found if type(code) is str]


def _error_status(error: BaseException, response: object, body: object) -> int:
    """The HTTP status if it is that of an error, or else 0."""
    found = [_attribute(one, n) for one in (response, error) for n in ("status_code", "status")]
    if _is_one_of(error, _GAVE_UP):
        found += map(int, re.findall(r"too many (\d{3}) error responses", str(error)))
    # In mid-stream, gateways give the status that they would have sent as the code.
    if _attribute(error, "body") is not None:
        code = _field(body, "code")
        found.append(int(code) if type(code) is str and re.fullmatch(r"\d{3}", code) else code)
    return next((each for each in found if isinstance(each, int) and 400 <= each <= 599), 0)


def _no_answer(error: object) -> bool:
    unreachable = isinstance(error, OSError) and error.errno in _UNREACHABLE
    return unreachable or _is_one_of(error, _NO_ANSWER)


def _is_one_of(error: object, names_by_package: Mapping[str, Collection[str]]) -> bool:
    return any(
        kind.__name__ in names_by_package.get(str(kind.__module__).partition(".")[0], ())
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


def _field(source: object, name: str) -> Any:
    return dict.get(source, name) if isinstance(source, dict) else _attribute(source, name)


def _attribute(source: object, name: str) -> Any:
    try:
        return getattr(source, name, None)
    except Exception:  # some are properties that raise until they are set
        return None
