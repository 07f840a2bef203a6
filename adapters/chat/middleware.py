"""Records the requests of an OpenAI-compatible chat server as they pass through ASGI."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

from worklane.adapters.chat.recording import Message, RequestRecorder
from worklane.adapters.chat.routes import COMPLETIONS, Routes
from worklane.adapters.recorder import Recorder
from worklane.model.errors import WorklaneError

log = logging.getLogger("worklane.adapters")

Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]


class WorklaneMiddleware:
    """Each POST to a path that ends in `path` becomes conversation work.

    If `path` is that of Chat Completions, so does each POST to the Responses API beside it.
    The ledger is written from another thread, and no fault in recording reaches the app.
    `store_text` also keeps the last user message, the answer and error messages.
    """

    def __init__(
        self,
        app: App,
        recorder: Recorder | None = None,
        *,
        path: str = COMPLETIONS,
        store_text: bool = False,
    ) -> None:
        self.app = app
        self._recorder = recorder or _default_recorder()
        self._routes = Routes(path)
        self._background: dict[str, str] = {}
        self._store_text = store_text

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        recorder = self._recorder
        if recorder and scope["type"] == "lifespan":
            await self.app(scope, receive, partial(_flush_at_shutdown, recorder, send))
        elif recorder and (
            route := self._routes.match(scope.get("method", ""), scope.get("path", ""))
        ):
            chat = RequestRecorder(recorder, scope, route, self._store_text, self._background)
            await self._record_request(chat, scope, receive, send)
        else:
            await self.app(scope, receive, send)

    async def _record_request(
        self, chat: RequestRecorder, scope: Message, receive: Receive, send: Send
    ) -> None:
        client = _ClientConnection(receive, send, chat)
        try:
            await self.app(scope, client.receive, client.send)
        except BaseException as error:
            chat.app_ended(error)
            raise
        else:
            chat.app_ended(None)
        finally:
            client.close()


def _default_recorder() -> Recorder | None:
    """Create a recorder, or log why that failed and return None.

    Starlette builds middleware while it serves, so an error here would fail every request.
    """
    try:
        return Recorder()
    except WorklaneError as error:
        log.error("chat completions are not recorded: %s", error)
        return None


async def _flush_at_shutdown(recorder: Recorder, send: Send, message: Message) -> None:
    """Flush at shutdown. A server that ends by a signal, like uvicorn, runs no exit handlers."""
    if message["type"].startswith("lifespan.shutdown"):
        recorder.flush(timeout=2)
    await send(message)


class _ClientConnection:
    """Passes every message on as it is, and notices a disconnect that the app would not."""

    def __init__(self, receive: Receive, send: Send, chat: RequestRecorder) -> None:
        self._receive = receive
        self._send = send
        self._chat = chat
        self._next: asyncio.Task[Message] | None = None

    async def receive(self) -> Message:
        if self._next:
            return await asyncio.shield(self._next)
        message = await self._take()
        if message["type"] == "http.request" and not message.get("more_body"):
            # Only a disconnect can follow, so start waiting for it. If the app calls `receive`
            # again, it awaits the same task, and so it misses no message.
            with suppress(RuntimeError):  # not on asyncio
                loop = asyncio.get_running_loop()
                self._next = loop.create_task(self._take())
                self._next.add_done_callback(lambda task: task.cancelled() or task.exception())
        return message

    async def send(self, message: Message) -> None:
        self._chat.sending(message)
        try:
            await self._send(message)
        except OSError:  # how an ASGI 2.4 server reports a disconnect
            self._chat.client_left(undelivered=True)
            raise
        self._chat.sent()

    def close(self) -> None:
        if self._next:
            self._next.cancel()

    async def _take(self) -> Message:
        message = await self._receive()
        self._chat.received(message)
        return message
