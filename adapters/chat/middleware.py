"""Records the chat completions of an OpenAI-compatible server as they pass through ASGI."""

import asyncio
import logging
import time
import uuid
from collections.abc import Awaitable, Callable, Iterator, MutableMapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from worklane.adapters.chat.completions import (
    ChatResponse,
    JsonBuffer,
    class_of_status,
    describe_request,
)
from worklane.adapters.observations import Observation
from worklane.adapters.recorder import Recorder
from worklane.model import failures
from worklane.model.errors import WorklaneError
from worklane.model.status import Source, Status

log = logging.getLogger("worklane.adapters")

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Receive, Send], Awaitable[None]]

TASK = "chat-completion"


class WorklaneMiddleware:
    """Each POST to a path that ends in `path` becomes conversation work.

    The ledger is written from another thread, and no fault in recording reaches the app.
    `store_text` also keeps the last user message, the answer and error messages.
    """

    def __init__(
        self,
        app: App,
        recorder: Recorder | None = None,
        *,
        path: str = "/chat/completions",
        store_text: bool = False,
    ) -> None:
        self.app = app
        self._recorder = recorder or _default_recorder()
        self._path = path
        self._store_text = store_text

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        recorder = self._recorder
        if recorder and scope["type"] == "lifespan":
            await self.app(scope, receive, partial(_flush_at_shutdown, recorder, send))
        elif recorder and scope.get("method") == "POST" and scope["path"].endswith(self._path):
            chat = _ChatRecorder(recorder, self._store_text)
            await self._record_request(chat, scope, receive, send)
        else:
            await self.app(scope, receive, send)

    async def _record_request(
        self, chat: "_ChatRecorder", scope: Message, receive: Receive, send: Send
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


@contextmanager
def _log_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        log.warning("a chat completion was not fully recorded: %s", type(error).__name__)


class _ChatRecorder:
    """Records one request. Its methods only queue observations, so they never block."""

    def __init__(self, recorder: Recorder, store_text: bool) -> None:
        self._recorder = recorder
        self._store_text = store_text
        # With no owner named, the recorder holds the lease for as long as this process lives.
        self._observation = partial(
            Observation,
            source=Source.CONVERSATION,
            source_id=f"chat-{uuid.uuid4().hex}",
            task=TASK,
            policy={"retry": {"max_attempts": 1}},  # a client's retry is a new request
        )
        self._began_at = time.time()
        self._request = JsonBuffer()
        self._response: ChatResponse | None = None
        self._calls_recorded = 0
        self._started = False
        self._ended = False

    @_log_errors()
    def received(self, message: Message) -> None:
        if message["type"] == "http.request":
            self._request.add(message.get("body", b""))
            if not message.get("more_body"):
                self._start()
        elif message["type"] == "http.disconnect":
            self.client_left()

    @_log_errors()
    def sending(self, message: Message) -> None:
        self._start()
        if message["type"] == "http.response.start":
            headers = message.get("headers")
            # Read only a list or tuple. Reading an iterator would use it up before the server.
            pairs = headers if isinstance(headers, list | tuple) else ()
            lowered = {bytes(name).lower(): bytes(value) for name, value in pairs}
            self._response = ChatResponse(message["status"], lowered, self._store_text)
        elif self._response and not self._ended and message["type"] == "http.response.body":
            self._response.feed(message.get("body", b""), not message.get("more_body"))
            self._record_calls(self._response)

    @_log_errors()
    def sent(self) -> None:
        # An app that has answered 500 may be about to raise the cause.
        if self._response and self._response.complete and self._response.status != 500:
            self._end_from_response(self._response)

    @_log_errors()
    def client_left(self, *, undelivered: bool = False) -> None:
        if undelivered or not (self._response and self._response.complete):
            self._end(Status.CANCELLED, summary="the client disconnected")

    @_log_errors()
    def app_ended(self, error: BaseException | None) -> None:
        if isinstance(error, Exception):
            failure = failures.classify(error)
            error_class = class_of_status(getattr(error, "status_code", None))
            if failure.error_class == "policy_denied":  # a spent quota has the status 429
                error_class = None
            summary = failure.message if self._store_text else type(error).__name__
            self._end(Status.FAILED, error_class or failure.error_class, summary)
        elif self._response and self._response.complete:
            self._end_from_response(self._response)
        elif error:
            self._end(Status.CANCELLED, summary="the server cancelled the request")
        else:
            self._end(Status.FAILED, "unclassified", "the app did not finish its response")

    def _start(self) -> None:
        if not self._started:
            self._started = True
            self._record(
                status=Status.RUNNING,
                at=self._began_at,
                payload=describe_request(self._request.take(), self._store_text),
                event_type="chat_started",
            )

    def _record_calls(self, response: ChatResponse) -> None:
        for call in response.tool_calls[self._calls_recorded :]:
            self._record(event_type="tool_call", message=call["tool"], detail=call)
        self._calls_recorded = len(response.tool_calls)

    def _end_from_response(self, response: ChatResponse) -> None:
        if self._ended:
            return
        response.finish()
        self._record_calls(response)
        if failure := response.failure():
            self._end(Status.FAILED, *failure)
        else:
            self._end(Status.DONE, summary=response.result().get("finish_reason"))

    def _end(
        self, status: Status, error_class: str | None = None, summary: str | None = None
    ) -> None:
        if self._ended:
            return
        self._start()
        self._ended = True
        self._record(
            status=status,
            error_class=error_class,
            summary=summary,
            result=self._response.result() if self._response else None,
            event_type=f"chat_{status}",
        )

    def _record(self, **fields: Any) -> None:
        self._recorder.record_later(self._observation(**{"at": time.time(), **fields}))


class _ClientConnection:
    """Passes every message on as it is, and notices a disconnect that the app would not."""

    def __init__(self, receive: Receive, send: Send, chat: _ChatRecorder) -> None:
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
