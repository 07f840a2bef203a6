"""Serves the routes that take deliveries from a conversation, control channel or scheduler."""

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
    inbox: bool = Field(
        False, description="Send it to the inbox of `task` and `key`, which defaults to `endpoint`."
    )


class Command(Delivery):
    command: str | None = None


class ScheduledRun(Delivery):
    run_id: SourceId


@router.post("/conversation", response_model=shapes.Intake)
def ingest_conversation(caller: Producer, body: Message) -> Response:
    """Queue a message, or deliver it as a reply if an item waits on `endpoint`. Scope: `ingest`.

    A reply also needs `operate`, unless that item is a message from the endpoint, with no task.
    """
    return _deliver(caller, conversation.read, body)


@router.post("/control", response_model=shapes.Intake)
def ingest_control(caller: Producer, body: Command) -> Response:
    """Queue a command from a control channel. Scope: `ingest`."""
    return _deliver(caller, control.read, body)


@router.post("/scheduler", response_model=shapes.Intake)
def ingest_scheduler(caller: Producer, body: ScheduledRun) -> Response:
    """Queue a scheduled run. Scope: `ingest`."""
    return _deliver(caller, scheduler.read, body)


def _deliver(caller: Caller, read: Callable[..., Observation], body: Delivery) -> Response:
    options = dict(body)
    observation = read(source_run_id=options.pop("run_id"), claimable=True, **options)

    def admit_reply(answered: Work) -> None:
        # An endpoint can be any text, so a producer could set it to the reference of an approval.
        if not (caller.may(Scope.OPERATE) or _is_message_from(answered, observation.reply_to)):
            raise Forbidden(
                f"this message would answer the wait of {answered.work_id}, "
                "which needs a token with the scope operate"
            )

    return json_response(asdict(observations.deliver(caller.ledger, observation, admit_reply)))


def _is_message_from(work: Work, endpoint: str | None) -> bool:
    payload = work.payload if isinstance(work.payload, dict) else {}
    plain_message = work.source_system is Source.CONVERSATION and work.task is None
    return plain_message and payload.get("endpoint") == endpoint
