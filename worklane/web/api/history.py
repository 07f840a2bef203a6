"""Serves the routes that list an item's events and add to them."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.run_events import TYPES
from worklane.web.api import pages
from worklane.web.api.bodies import Limit, MaybeHeld, Name, Parameters, WorkId
from worklane.web.api.openapi import shapes
from worklane.web.callers import HolderOrOperator, Reader
from worklane.web.errors import json_response

router = APIRouter(prefix="/work/{work_id}")


class EventsQuery(Parameters):
    limit: Limit = 100
    after: int = Field(0, ge=0, le=values.MAX_INTEGER, description="The `next` of the page before.")


class NewEvent(MaybeHeld):
    event_type: Name
    message: str | None = None
    payload: Any = None


@router.get("/events", response_model=shapes.EventPage)
def list_events(
    caller: Reader, work_id: WorkId, query: Annotated[EventsQuery, Query()]
) -> Response:
    """The item's history, oldest first. Scope: `read`."""
    found = caller.ledger._events_page(work_id, query.after, query.limit + 1)
    return pages.page(found, query.limit, lambda event: event.event_id)


@router.post("/events", status_code=201, response_model=shapes.Event)
def append_event(caller: HolderOrOperator, work_id: WorkId, body: NewEvent) -> Response:
    """Add an event of your own. Scope: `work`, or `operate` with no `token`."""
    arguments = body.arguments(caller)
    # Refuse the event types of runs. The caller chooses the payload here, so a holder could forge
    # an approval in a handler's journal.
    if body.event_type in TYPES:
        raise InvalidInput(f"{body.event_type} belongs to a run: use run/events, or another name")
    return json_response(caller.ledger.append_event(work_id, **arguments).to_json(), 201)
