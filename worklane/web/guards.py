"""What every request passes before it reaches a route, and what every answer carries."""

import re
from contextlib import suppress
from ipaddress import ip_address

from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from worklane.model.output.text import quoted
from worklane.settings.server import ServerSettings
from worklane.web import body_limits, callers, errors

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # Under no-referrer, browsers would post our own forms with `Origin: null`.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}

_FOR_PROGRAMS = ("/v1/", "/internal/")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::[0-9]{1,5})?")


class Guards:
    """Plain ASGI, so that streams pass through as they are written."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        answering = False

        async def with_headers(message: Message) -> None:
            nonlocal answering
            if message["type"] == "http.response.start":
                answering, headers = True, MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        try:
            _check_host(request.headers.get("host", ""), request.app.state.ledger.settings.server)
            if request.method == "POST" and scope["path"].startswith(_FOR_PROGRAMS):
                # FastAPI parses a body before it runs a route's own check, which still follows.
                await run_in_threadpool(callers.identify, request, await callers.bearer(request))
            await self._app(scope, body_limits.limited(scope, receive), with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            if answering:
                raise
            await errors.respond(request, error)(scope, receive, with_headers)


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def _check_host(given: str, settings: ServerSettings) -> None:
    """A page elsewhere can point its own name at this machine, but cannot hide that name."""
    match = _HOST.fullmatch(given.lower())
    host = (match[1] or match[2]) if match else ""
    if not (is_loopback(host) or host in (settings.listen[0], *settings.allowed_hosts)):
        raise errors.Forbidden(
            f"this server does not answer to the host {quoted(given)}: "
            "add its name to server.allowed_hosts"
        )
