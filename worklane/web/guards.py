"""Checks each request before it reaches a route, and adds security headers to each response."""

import asyncio
import re
from contextlib import suppress
from ipaddress import ip_address

from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from worklane.model.errors import InvalidInput, StorageError
from worklane.model.input import doubts
from worklane.model.output.text import quoted
from worklane.settings.server import ServerSettings
from worklane.web import body_limits, callers, errors

SECURITY_HEADERS = {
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

MAX_QUERY_FIELDS = 500

_MAX_WARNINGS = 3  # a proxy may allow only 4 KB of headers
_API_PREFIXES = ("/v1/", "/internal/")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::[0-9]{1,5})?")


class Guards:
    """A plain ASGI middleware, so that a streamed response passes through without buffering."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        response_started = False
        warnings: list[str] = []

        async def with_headers(message: Message) -> None:
            nonlocal response_started
            if message["type"] == "http.response.start":
                response_started, headers = True, MutableHeaders(scope=message)
                for name, value in SECURITY_HEADERS.items():
                    headers.setdefault(name, value)
                for warning in warnings[:_MAX_WARNINGS]:
                    escaped = warning.encode("ascii", "backslashreplace").decode()
                    headers.append("Worklane-Warning", escaped)
            await send(message)

        request = Request(scope)
        try:
            _check_host(request.headers.get("host", ""), request.app.state.ledger.settings.server)
            _check_query(scope)
            if request.method == "POST" and scope["path"].startswith(_API_PREFIXES):
                # Check the token first, because FastAPI parses the body before it runs the route's
                # own check. That check still runs afterwards.
                await run_in_threadpool(
                    callers.identify, request, await callers.bearer_token(request)
                )
            with doubts.sent_to(doubts.once(warnings.append)):
                await self._app(scope, body_limits.limited(scope, receive), with_headers)
        except ClientDisconnect:
            pass
        except asyncio.CancelledError:
            # The server has stopped waiting for this request, and uvicorn would answer with a 500.
            if response_started or not request.app.state.stopping.is_set():
                raise
            stalled = StorageError("the server stopped before the ledger answered")
            await errors.respond(request, stalled)(scope, receive, with_headers)
        except Exception as error:
            if response_started:
                raise
            await errors.respond(request, error)(scope, receive, with_headers)


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def _check_query(scope: Scope) -> None:
    if scope["query_string"].count(b"&") >= MAX_QUERY_FIELDS:
        scope["query_string"] = b""  # or the dashboard's error page would parse it for its links
        raise InvalidInput(f"the query is over the limit of {MAX_QUERY_FIELDS} fields: send fewer")


def _check_host(given: str, settings: ServerSettings) -> None:
    """Refuse an unknown Host header, which stops DNS rebinding.

    Another site can point its own name at this machine, but the browser still sends that name.
    """
    match = _HOST.fullmatch(given.lower())
    host = (match[1] or match[2]) if match else ""
    if not (is_loopback(host) or host in (settings.listen[0], *settings.allowed_hosts)):
        raise errors.Forbidden(
            f"this server does not answer to the host {quoted(given)}: "
            "add its name to server.allowed_hosts"
        )
