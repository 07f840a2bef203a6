"""Describes how a request ended, and gives each error its class."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from worklane.adapters.chat.fields import as_label, as_text, storable
from worklane.model import failures
from worklane.model.client_errors import BILLING_CODES, TEMPORARY_CODES
from worklane.model.output import tracebacks
from worklane.model.status import Status

_CLASS_OF_STATUS = {
    401: "policy_denied",
    402: "policy_denied",
    403: "policy_denied",
    408: "network",
    429: "rate_limit",
    501: "misconfigured",
}
_DENIED_CODES = (
    "authentication_error",
    "bio_policy",
    "content_filter",
    "data_residency_mismatch",
    "image_content_policy_violation",
    "invalid_api_key",
    "misalignment_policy_violation",
    "permission_error",
)
_INVALID_CODES = (
    "context_length_exceeded",
    "empty_image_file",
    "failed_to_download_image",
    "image_file_not_found",
    "image_file_too_large",
    "image_parse_error",
    "image_too_large",
    "image_too_small",
    "invalid_base64_image",
    "invalid_image",
    "invalid_image_format",
    "invalid_image_mode",
    "invalid_image_url",
    "invalid_prompt",
    "invalid_request_error",
    "unsupported_image_media_type",
)
_CLASS_OF_CODE = {
    **TEMPORARY_CODES,
    **dict.fromkeys(_DENIED_CODES, "policy_denied"),
    **dict.fromkeys(_INVALID_CODES, "validation"),
}


class Ending(NamedTuple):
    status: Status
    summary: str | None = None
    error_class: str | None = None
    traceback: str | None = None
    place: str | None = None


BROKE_OFF = Ending(Status.FAILED, "the response ended before the answer did", "network")
UNREADABLE = Ending(Status.FAILED, "the response is not in the API's format", "unclassified")
UNFINISHED = Ending(Status.FAILED, "the app did not finish its response", "unclassified")
CLIENT_LEFT = Ending(Status.CANCELLED, "the client disconnected")
SERVER_CANCELLED = Ending(Status.CANCELLED, "the server cancelled the request")


def of_error(http_status: int, error: Mapping[str, Any], store_text: bool) -> Ending:
    """The error's message may quote the prompt, so it is included only with `store_text`."""
    code, kind = as_label(error.get("code")), as_label(error.get("type"))
    is_status = code and len(code) == 3 and code.isdecimal()  # as gateways send in mid-stream
    error_class = (
        ("policy_denied" if BILLING_CODES & {code, kind} else None)
        or _CLASS_OF_CODE.get(code or "")
        or _class_of_status(http_status)
        or _class_of_status(int(code) if code and is_status else error.get("code"))
        or _CLASS_OF_CODE.get(kind or "", "unclassified")
    )
    words = [f"HTTP {http_status}" if http_status >= 400 else "error in the response"]
    words += [code or kind or "", as_text(error.get("message")) if store_text else ""]
    return Ending(Status.FAILED, storable(": ".join(filter(None, words))), error_class)


def of_exception(error: Exception, store_text: bool) -> Ending:
    failure = failures.classify(error)
    error_class = _class_of_status(getattr(error, "status_code", None))
    if failure.error_class == "policy_denied":  # a spent quota has the status 429
        error_class = None
    summary = failure.message if store_text else type(error).__name__
    trace = tracebacks.capture(error)
    text = trace.text if store_text else None  # an error's text may quote the prompt
    return Ending(Status.FAILED, summary, error_class or failure.error_class, text, trace.place)


def _class_of_status(status: object) -> str | None:
    if not isinstance(status, int) or not 400 <= status < 600:
        return None
    return _CLASS_OF_STATUS.get(status, "validation" if status < 500 else "unavailable")
