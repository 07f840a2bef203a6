"""Deliveries from a conversation, a control channel or a scheduler."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter, Response
from pydantic import Field

from worklane.adapters import control, conversation, observations, scheduler
from worklane.adapters.observations import Observation
from worklane.model.access import Scope
from worklane.model.status import Source
from worklane.model.work import Work
from worklane.web.api.bodies import Body, Duration, Name, Policy, Priority, SourceId
from worklane.web.api.openapi import shapes
from worklane.web.callers import Caller, Producer
from worklane.web.errors import Forbidden, json_response

router = APIRouter(prefix="/ingress")


class Delivery(Body):
    id: SourceId = Field(description="The same id again changes nothing.")
    run_id: SourceId | None = None
    task: Name | None = None
    payload: dict[str, Any] | None = None
    priority: Priority = 3
    key: Name | None = None
    delay: Duration | None = None
    policy: Policy | None = None


class Message(Delivery):
    endpoint: SourceId | None = None
    text: str | None = None


class Command(Delivery):
    command: str | None = None


class ScheduledRun(Delivery):
    run_id: SourceId


@router.post("/conversation", response_model=shapes.Intake)
def ingest_conversation(caller: Producer, body: Message) -> Response:
    """New work, or the reply of a person who is awaited on `endpoint`. Scope: `ingest`.

    A reply also needs `operate`, unless what waits is a message from that endpoint with no task.
    """
    return _deliver(caller, conversation.read, body)


@router.post("/control", response_model=shapes.Intake)
def ingest_control(caller: Producer, body: Command) -> Response:
    """Scope: `ingest`."""
    return _deliver(caller, control.read, body)


@router.post("/scheduler", response_model=shapes.Intake)
def ingest_scheduler(caller: Producer, body: ScheduledRun) -> Response:
    """Scope: `ingest`."""
    return _deliver(caller, scheduler.read, body)


def _deliver(caller: Caller, read: Callable[..., Observation], body: Delivery) -> Response:
    options = dict(body)
    seen = read(source_run_id=options.pop("run_id"), claimable=True, **options)

    def admit_reply(answered: Work) -> None:
        # An endpoint is any text, so it could name the reference of an approval.
        if not (caller.may(Scope.OPERATE) or _is_talk_with(answered, seen.reply_to)):
            raise Forbidden(
                f"this message would answer the wait of {answered.work_id}, "
                "which needs a token with the scope operate"
            )

    return json_response(asdict(observations.deliver(caller.ledger, seen, admit_reply)))


def _is_talk_with(work: Work, endpoint: str | None) -> bool:
    told = work.payload if isinstance(work.payload, dict) else {}
    plain_message = work.source_system is Source.CONVERSATION and work.task is None
    return plain_message and told.get("endpoint") == endpoint
