"""Serves server-sent events: the ledger's events, and the values that a handler emits.

A client can resume from any message's id.
"""

import json
import re
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from worklane.ledger.api import Ledger
from worklane.ledger.views import event_feed
from worklane.ledger.views.event_feed import Position
from worklane.ledger.watching import stream_feed
from worklane.model.errors import InvalidInput, NotFound, StorageError
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.web import long_polling
from worklane.web.api.bodies import Parameters, WorkId
from worklane.web.callers import Reader, recheck_token
from worklane.web.errors import Unauthenticated

router = APIRouter()

KEEP_ALIVE = 10.0
_STREAM_CONTENT = {"text/event-stream": {"schema": {"type": "string"}}}


class StreamQuery(Parameters):
    work_id: str | None = Field(None, description="Only this item's events.")
    after: str | None = Field(
        None, description="An id from the stream, or `0` for the whole history. Default: now."
    )


@router.get(
    "/events",
    response_class=StreamingResponse,
    responses={
        200: {"content": _STREAM_CONTENT, "description": "Each message's data is an `Event`"}
    },
)
def stream_events(
    caller: Reader,
    request: Request,
    query: Annotated[StreamQuery, Query()],
    last_event_id: Annotated[str | None, Header(description="Overrides `after`.")] = None,
) -> StreamingResponse:
    """Follow events as they happen, with no gap or repeat across reconnections. Scope: `read`."""
    ledger, given = caller.ledger, last_event_id or query.after
    work_id = None if query.work_id is None else ledger.get(query.work_id).work_id
    end = event_feed.end(ledger)
    position = end if given is None else _parse_id(given, len(end))
    return _respond(request, _events(request, ledger, position, work_id))


async def _events(
    request: Request, ledger: Ledger, position: Position, work_id: str | None
) -> AsyncIterator[str]:
    yield f"id: {_format_id(position)}\n\n"  # lets a client resume even if it gets no event
    while True:
        subscription = event_feed.after(ledger, position, work_id)
        batch = await long_polling.wait_for(request, subscription, KEEP_ALIVE) or []
        position = batch[-1][0] if batch else position
        yield "".join(_message(_format_id(at), event.to_json()) for at, event in batch)


class EmittedQuery(Parameters):
    after: int = Field(0, ge=0, le=values.MAX_INTEGER, description="The last position received.")


@router.get(
    "/work/{work_id}/stream",
    response_class=StreamingResponse,
    responses={
        200: {
            "content": _STREAM_CONTENT,
            "description": "Each message's data has `position`, `step`, `try_number` and `value`. "
            "The last message is the event `end`, whose data has the item's `status`",
        }
    },
)
def stream_emitted(
    caller: Reader,
    request: Request,
    work_id: WorkId,
    query: Annotated[EmittedQuery, Query()],
    last_event_id: Annotated[str | None, Header(description="Overrides `after`.")] = None,
) -> StreamingResponse:
    """Follow what the item's handler emits, until the item ends. Scope: `read`."""
    work_id = caller.ledger.get(work_id).work_id
    after = _parse_id(last_event_id, 1)[0] if last_event_id else query.after
    return _respond(request, _emitted(request, caller.ledger, work_id, after))


async def _emitted(
    request: Request, ledger: Ledger, work_id: str, after: int
) -> AsyncIterator[str]:
    last = stream_feed.start(after)
    while not last.is_last:
        subscription = stream_feed.next_page(ledger, work_id, last)
        page = await long_polling.wait_for(request, subscription, KEEP_ALIVE)
        last, found = (page, page.values) if page else (last, [])
        yield "".join(_message(value.position, value.to_json()) for value in found)
    yield f"event: end\ndata: {json.dumps({'status': last.status})}\n\n"


def _respond(request: Request, batches: AsyncIterator[str]) -> StreamingResponse:
    """Send each batch of messages, for as long as the client stays and its token is valid."""

    async def body() -> AsyncIterator[str]:
        # The HTTP status has already been sent, so these errors only end the stream. The client
        # gets the error when it reconnects.
        with suppress(Unauthenticated, StorageError, NotFound):
            async for batch in batches:
                await run_in_threadpool(recheck_token, request)
                yield batch or ": keep-alive\n\n"
                if request.app.state.stopping.is_set() or await request.is_disconnected():
                    return

    return StreamingResponse(
        body(), media_type="text/event-stream", headers={"X-Accel-Buffering": "no"}
    )


def _message(message_id: object, data: object) -> str:
    return f"id: {message_id}\ndata: {json.dumps(data)}\n\n"


def _format_id(position: Position) -> str:
    return "-".join(map(str, position))


def _parse_id(given: str, length: int) -> Position:
    parts = ["0"] * length if given == "0" else given.split("-")
    if len(parts) != length or not all(re.fullmatch("[0-9]{1,18}", part) for part in parts):
        raise InvalidInput(
            f"{quoted(given)} is not an id from this ledger's stream: "
            "give the last one received, or 0"
        )
    return tuple(map(int, parts))
