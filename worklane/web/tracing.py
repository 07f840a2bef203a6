"""Lets the work that a request creates join the trace in its `traceparent` header."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from worklane.tracing import context


class TraceHeaders:
    """A plain ASGI middleware. It needs no OpenTelemetry, and ignores malformed headers."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        # Repeated headers count as one list. That is valid only for `tracestate`.
        parent, state = (",".join(headers.getlist(name)) for name in ("traceparent", "tracestate"))
        with context.receiving(context.parse(parent, state)):
            await self._app(scope, receive, send)
