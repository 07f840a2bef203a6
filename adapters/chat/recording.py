"""Turns the ASGI messages of one request into observations. Nothing here blocks or raises."""

import logging
import os
import time
from collections.abc import Callable, Mapping, MutableMapping
from functools import wraps
from typing import Any, ParamSpec

from worklane.adapters.chat import endings
from worklane.adapters.chat.bodies import MAX_PARSED_BYTES, Decompressor, JsonBuffer
from worklane.adapters.chat.completions import ChatResponse, choices_asked, describe_request
from worklane.adapters.chat.endings import Ending
from worklane.adapters.chat.routes import Route
from worklane.adapters.observations import Observation
from worklane.adapters.recorder import Recorder
from worklane.model.status import Source, Status

log = logging.getLogger("worklane.adapters")

Message = MutableMapping[str, Any]
P = ParamSpec("P")

TASK = "chat-completion"
MAX_REMEMBERED = 10_000  # background responses

_POLICY = {"retry": {"max_attempts": 1}}  # a client's retry is a new request


def _logs_errors(method: Callable[P, None]) -> Callable[P, None]:
    @wraps(method)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            method(*args, **kwargs)
        except Exception as error:
            log.warning("a chat completion was not fully recorded: %s", type(error).__name__)

    return guarded


def _headers(message: Message) -> Mapping[bytes, bytes]:
    """Return the `content-` headers. Testing one letter skips most of the others cheaply."""
    headers = message.get("headers")
    # Read only a list or tuple. Reading an iterator would use it up before its real reader.
    pairs = headers if isinstance(headers, list | tuple) else ()
    return {bytes(name).lower(): bytes(value) for name, value in pairs if name[:1] in b"cC"}


class RequestRecorder:
    """Records one request as an item. A poll instead ends the item of a background response.

    A background response's item is named by the response's id, so that a poll finds it from any
    process. `background` maps the ids of those that this process began to their items' names. It
    covers a server that does not mark them, and a request that was too large to parse.
    """

    def __init__(
        self,
        recorder: Recorder,
        scope: Message,
        route: Route,
        store_text: bool,
        background: dict[str, str],
    ) -> None:
        self._recorder = recorder
        self._scope = scope
        self._route = route
        self._store_text = store_text
        self._background = background
        self._source_id = f"chat-{os.urandom(16).hex()}"
        self._began_at = time.time()
        self._decompressor: Decompressor | None = None
        self._request = JsonBuffer()
        self._payload: dict[str, Any] | None = None
        self._choices = 1
        self._response: ChatResponse | None = None
        self._calls_recorded = 0
        self._started = False
        self._ended = False

    @_logs_errors
    def received(self, message: Message) -> None:
        if message["type"] == "http.request":
            self._decompressor = self._decompressor or Decompressor(_headers(self._scope))
            if self._request.size <= MAX_PARSED_BYTES:
                self._request.add(self._decompressor.decode(message.get("body", b"")))
            if not message.get("more_body"):
                self._read_request()
        elif message["type"] == "http.disconnect":
            self.client_left()

    @_logs_errors
    def sending(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self._response = ChatResponse(
                message["status"],
                _headers(message),
                self._store_text,
                stream_asked=self._read_request().get("stream", False),
                choices=self._choices,
                is_openai=self._route is not Route.CUSTOM,
            )
        elif self._response and not self._ended and message["type"] == "http.response.body":
            self._response.feed(message.get("body", b""), not message.get("more_body"))
            if self._started or self._response.answer.recognised:
                self._record_progress()

    @_logs_errors
    def sent(self) -> None:
        # An app that has answered 500 may be about to raise the cause.
        if self._response and self._response.complete and self._response.status != 500:
            self._end(self._response.ending)

    @_logs_errors
    def client_left(self, *, undelivered: bool = False) -> None:
        response = self._response
        if response and response.complete and not undelivered:
            return
        # A client may hang up as soon as the model has stopped, without waiting for `[DONE]`.
        # A background response is stored, so its ending holds even if it was not delivered.
        lost = undelivered and self._route is not Route.POLL and not self._background_id()
        failed = response and (response.status >= 400 or response.garbled)
        if response and (failed or (response.answer.finished and not lost)):
            self._end(response.ending)
        else:
            self._end(lambda: endings.CLIENT_LEFT)

    @_logs_errors
    def app_ended(self, error: BaseException | None) -> None:
        response = self._response
        if response and response.answer.error is not None:  # it says more than what followed it
            self._end(response.ending)
        elif isinstance(error, Exception):
            self._end(lambda: endings.of_exception(error, self._store_text))
        elif response and response.complete:
            self._end(response.ending)
        else:
            self._end(lambda: endings.SERVER_CANCELLED if error else endings.UNFINISHED)

    def _read_request(self) -> dict[str, Any]:
        """Parse the request, once. Its item starts now, unless it awaits a response's id."""
        if self._payload is None:
            request = self._request.take() or {}
            self._payload = describe_request(request, self._store_text)
            self._choices = choices_asked(request)
            if self._route is Route.MAYBE_RESPONSES and "model" not in request:
                self._ended = True
            elif not self._payload.get("background"):
                self._record_progress()
        return self._payload

    def _record_progress(self) -> None:
        """Record the start, and each tool call that is new."""
        if self._route is Route.POLL:
            return
        if not self._started:
            self._started = True
            self._source_id = self._background_id() or self._source_id
            # With no owner named, the recorder holds the lease for as long as this process lives.
            self._record(
                status=Status.RUNNING,
                at=self._began_at,
                payload=self._payload,
                event_type="chat_started",
            )
        calls = self._response.tool_calls if self._response else []
        for call in calls[self._calls_recorded :]:
            self._calls_recorded += 1
            self._record(event_type="tool_call", message=call["tool"], detail=call)

    def _background_id(self) -> str | None:
        """Return the response's id, if the server goes on with it whatever the client does."""
        if self._response is None:
            return None
        answer = self._response.answer
        asked = self._read_request().get("background") or not self._response.streamed
        return (
            answer.facts.get("id") if answer.background or (asked and answer.in_progress) else None
        )

    def _end(self, judge: Callable[[], Ending]) -> None:
        self._read_request()
        if self._ended:
            return
        self._ended = True
        ending, response = judge(), self._response
        self._record_progress()
        if self._route is Route.POLL:
            if response:
                self._end_polled(response, ending)
        elif response and response.answer.in_progress and (response_id := self._background_id()):
            self._background[response_id] = self._source_id
            if len(self._background) > MAX_REMEMBERED:
                del self._background[next(iter(self._background))]
            self._record(status=Status.WAITING_EXTERNAL, ref=response_id)
        else:
            result = response.result() if response else None
            self._record(**ending._asdict(), result=result, event_type=f"chat_{ending.status}")

    def _end_polled(self, response: ChatResponse, ending: Ending) -> None:
        """Record the status that a poll shows, if it is a last one. A failed poll shows nothing.

        Clients repeat polls, so this adds no events, and the tool calls go in the result.
        """
        answer, response_id = response.answer, response.answer.facts.get("id", "")
        if response.status != 200 or "status" not in answer.facts:
            return
        known = self._background.pop(response_id, None)
        if source_id := known or (answer.background and response_id):
            self._source_id = source_id
            result = {**response.result(), "tool_calls": response.tool_calls}
            self._record(**ending._asdict(), result=result)

    def _record(self, at: float | None = None, **fields: Any) -> None:
        self._recorder.record_later(
            Observation(
                source=Source.CONVERSATION,
                source_id=self._source_id,
                task=TASK,
                policy=_POLICY,
                at=at or time.time(),
                **fields,
            )
        )
