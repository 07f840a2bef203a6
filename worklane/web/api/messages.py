"""Serves the routes that send messages to a handler, and list those that are unread."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field

from worklane.model.access import Scope
from worklane.model.input.values import MAX_INTEGER
from worklane.model.work import NewWork
from worklane.web.api import pages
from worklane.web.api.bodies import (
    Body,
    Duration,
    Limit,
    Name,
    Parameters,
    Policy,
    Priority,
    SourceId,
    WorkId,
)
from worklane.web.api.openapi import shapes
from worklane.web.callers import Caller, Producer, Reader, RequiresScope
from worklane.web.errors import json_response

router = APIRouter()

_Sender = Annotated[Caller, Depends(RequiresScope(Scope.INGEST, Scope.OPERATE))]


class NewMessage(Body):
    value: Any
    topic: Name | None = None
    message_id: SourceId | None = Field(None, description="The same id again changes nothing.")


class NewMessageByKey(NewMessage):
    task: Name
    key: SourceId
    priority: Priority = 3
    delay: Duration | None = None
    policy: Policy | None = None


class UnreadQuery(Parameters):
    limit: Limit = 50
    after: int = Field(0, ge=0, le=MAX_INTEGER, description="The `next` of the page before.")


@router.post("/work/{work_id}/messages", response_model=shapes.MessageReceipt)
def send_message(caller: _Sender, work_id: WorkId, body: NewMessage) -> Response:
    """Put a message in the inbox of a live item. Scope: `ingest` or `operate`."""
    return json_response(caller.ledger.send(work_id, **dict(body)).to_json())


@router.post("/messages", response_model=shapes.MessageReceipt)
def send_message_by_key(caller: Producer, body: NewMessageByKey) -> Response:
    """Send to the task's live item with this key, or start one. Scope: `ingest`.

    `priority`, `delay` and `policy` apply only to an item that this starts.
    """
    first = NewWork(
        task=body.task, key=body.key, priority=body.priority, delay=body.delay, policy=body.policy
    )
    receipt = caller.ledger._send_by_key(first, body.value, body.topic, body.message_id)
    return json_response(receipt.to_json())


@router.get("/work/{work_id}/messages", response_model=shapes.MessagePage)
def list_unread_messages(
    caller: Reader, work_id: WorkId, query: Annotated[UnreadQuery, Query()]
) -> Response:
    """The messages that the item has not received, oldest first. Scope: `read`."""
    found = caller.ledger._unread(work_id, query.after, query.limit + 1)
    return pages.page(found, query.limit, lambda message: message.event_id)
