"""The ledger's events as server-sent events. Each one's id is a position to resume from."""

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
from worklane.web.api.bodies import Parameters, confirm
from worklane.web.callers import Reader
from worklane.web.errors import Unauthenticated

router = APIRouter()

KEEP_ALIVE = 10.0
_STREAM = {"text/event-stream": {"schema": {"type": "string"}}}


class Following(Parameters):
    work_id: str | None = Field(None, description="Only this item's events.")
    after: str | None = Field(
        None, description="An id from the stream, or `0` for the whole history. Default: now."
    )


@router.get(
    "/events",
    response_class=StreamingResponse,
    responses={200: {"content": _STREAM, "description": "Each message's data is an `Event`"}},
)
def stream_events(
    caller: Reader,
    request: Request,
    query: Annotated[Following, Query()],
    last_event_id: Annotated[str | None, Header(description="Overrides `after`.")] = None,
) -> StreamingResponse:
    """Follow events as they happen, with no gap or repeat across reconnections. Scope: `read`."""
    ledger, given = caller.ledger, last_event_id or query.after
    work_id = None if query.work_id is None else ledger.get(query.work_id).work_id
    end = event_feed.end(ledger)
    return StreamingResponse(
        _messages(request, ledger, end if given is None else _position(given, len(end)), work_id),
        media_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )


async def _messages(
    request: Request, ledger: Ledger, position: Position, work_id: str | None
) -> AsyncIterator[str]:
    yield f"id: {_id(position)}\n\n"  # for a client that is cut off before its first event
    # The status has been sent, so the stream just ends. The reconnection is told why.
    with suppress(Unauthenticated, StorageError):
        while not (request.app.state.stopping.is_set() or await request.is_disconnected()):
            later = event_feed.after(ledger, position, work_id)
            batch = await long_polling.wait_for(request, later, KEEP_ALIVE)
            await run_in_threadpool(confirm, request)
            if batch:
                position = batch[-1][0]
                yield "".join(
                    f"id: {_id(at)}\ndata: {json.dumps(e.to_json())}\n\n" for at, e in batch
                )
            else:
                yield ": keep-alive\n\n"


def _id(position: Position) -> str:
    return "-".join(map(str, position))


def _position(given: str, length: int) -> Position:
    parts = ["0"] * length if given == "0" else given.split("-")
    if len(parts) != length or not all(re.fullmatch("[0-9]{1,18}", part) for part in parts):
        raise InvalidInput(
            f"{quoted(given)} is no id of this ledger's stream: give the last one received, or 0"
        )
    return tuple(map(int, parts))
