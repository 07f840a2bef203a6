"""Limits the size and the JSON shape of a request body, checking each chunk as it arrives."""

from starlette.datastructures import MutableHeaders
from starlette.types import Message, Receive, Scope

from worklane.model.input.request_limits import JsonShape, check_size

# The content types that curl and fetch send when the user sets none.
_DEFAULT_CONTENT_TYPES = ("", "application/x-www-form-urlencoded", "text/plain")


def limited(scope: Scope, receive: Receive) -> Receive:
    """Wrap `receive`, so that it raises at the first chunk that passes a limit.

    A Content-Length over the limit raises at once.
    """
    headers = MutableHeaders(scope=scope)
    declared = headers.get("content-length", "")
    if declared.isdecimal():
        check_size(float(declared), "the body")
    media = headers.get("content-type", "").partition(";")[0].strip().lower()
    # Treat such a body as JSON if it comes with a bearer token. An HTML form cannot send that
    # header, so another site cannot use this to forge a request.
    if media in _DEFAULT_CONTENT_TYPES and headers.get("authorization", "").lower().startswith(
        "bearer "
    ):
        headers["content-type"] = media = "application/json"
    is_json = media in ("", "application/json") or media.endswith("+json")
    shape, size = JsonShape("the body", is_batch=scope["path"] == "/v1/batch"), 0

    async def checked() -> Message:
        nonlocal size
        message = await receive()
        chunk = message.get("body", b"")
        size += len(chunk)
        check_size(size, "the body")
        if is_json:
            shape.check(chunk)
        return message

    return checked
