"""Pairs an outside run's requests for approval with their answers."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from worklane.model.input.values import dump_json, prose
from worklane.model.output import redaction
from worklane.model.run_events import RunEventType, StepEventType, is_entry, own_type
from worklane.model.status import EventType, WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION
from worklane.model.work import Event, OpenWait, Work

# The type of the event that records a no. `approval_received` would read as a yes.
APPROVAL_DECLINED = "approval_declined"

_DECLINE = re.compile(r"approval[ ._-]?(declined|denied|rejected)", re.IGNORECASE)
_APPROVAL_IDS = ("intentId", "requestId", "intent_id", "request_id", "ref")


class Requests(NamedTuple):
    """The `approval_requested` events that have not been approved."""

    open: list[Event]
    declined: list[Event]


def requests(history: Iterable[Event]) -> Requests:
    """Pair requests with answers. A request that differs from an open one replaces it."""
    asked: dict[str | None, Event] = {}
    declined: dict[str | None, Event] = {}
    for event in history:
        if event.event_type == EventType.REPLIED:
            asked.pop(_named_by_id(event.payload), None)
        if not is_entry(event) or event.payload["status"] == "skipped":
            continue
        fields = event.payload
        name = _named_by_id(fields.get("data")) or f"step:{fields.get('step')}"
        if event.event_type == RunEventType.APPROVAL_REQUESTED:
            declined.pop(name, None)
            if name not in asked or _question(asked[name]) != _question(event):
                asked[name] = event
        elif event.event_type == RunEventType.APPROVAL_RECEIVED:
            asked.pop(name, None)
            declined.pop(name, None)
        elif event.event_type == StepEventType.STEP_CANCELLED:
            asked = {k: v for k, v in asked.items() if v.payload.get("id") != fields.get("id")}
        elif name in asked and _DECLINE.fullmatch(own_type(event) or ""):
            declined[name] = asked.pop(name)
    return Requests(list(asked.values()), list(declined.values()))


def approval_id(payload: Any) -> dict[str, Any]:
    """The field of the payload that names its approval, or an empty dict."""
    fields = payload if isinstance(payload, dict) else {}
    return next(({k: fields[k]} for k in _APPROVAL_IDS if fields.get(k) is not None), {})


def wait_for(work: Work, request: Event) -> OpenWait:
    """The wait for a person's answer to the request.

    Its reference is worklane's own, as two runs may use the same id. It never times out, because
    only the agent knows how long it will wait.
    """
    seq, after = request.payload["seq"], work.policy.escalate_after
    escalate_at = request.created_at + after if after and after < MAX_DURATION else None
    return OpenWait(
        work.work_id, f"approval#{seq}", request.event_id, WaitPurpose.APPROVAL, WaitKind.USER,
        f"approval:{work.work_id}:{seq}", request.created_at, request.created_at + MAX_DURATION,
        escalate_at, _message(work, request),
    )  # fmt: skip


def _named_by_id(payload: Any) -> str | None:
    return next((f"id:{value}" for value in approval_id(payload).values()), None)


def _question(request: Event) -> list[Any]:
    return [request.payload.get(name) for name in ("id", "step", "key", "data")]


def _message(work: Work, request: Event) -> str | None:
    """Say what is asked, with the rest of the payload, as a person must know what they approve."""
    data = request.payload.get("data")
    intent = work.payload.get("intent") if isinstance(work.payload, dict) else None
    subject = ": ".join(str(part) for part in (intent, request.payload.get("step")) if part)
    question = f"Approve {subject or 'this run'}?"
    if isinstance(data, dict) and isinstance(data.get("message"), str):
        question, data = data["message"], {k: v for k, v in data.items() if k != "message"}
    details = "" if data in (None, {}) else f" {dump_json(redaction.excerpt(data))}"
    return prose(redaction.text(question) + details)
