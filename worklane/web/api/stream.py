"""Streams the ledger's events as server-sent events. A client can resume from any message's id."""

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
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.output.text import quoted
from worklane.web import long_polling
from worklane.web.api.bodies import Parameters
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
    return StreamingResponse(
        _messages(request, ledger, end if given is None else _parse_id(given, len(end)), work_id),
        media_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )


async def _messages(
    request: Request, ledger: Ledger, position: Position, work_id: str | None
) -> AsyncIterator[str]:
    yield f"id: {_format_id(position)}\n\n"  # lets a client resume even if it gets no event
    # The HTTP status has already been sent, so these errors only end the stream. The client gets
    # the error when it reconnects.
    with suppress(Unauthenticated, StorageError):
        while not (request.app.state.stopping.is_set() or await request.is_disconnected()):
            subscription = event_feed.after(ledger, position, work_id)
            batch = await long_polling.wait_for(request, subscription, KEEP_ALIVE)
            await run_in_threadpool(recheck_token, request)
            if batch:
                position = batch[-1][0]
                yield "".join(
                    f"id: {_format_id(at)}\ndata: {json.dumps(e.to_json())}\n\n" for at, e in batch
                )
            else:
                yield ": keep-alive\n\n"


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
