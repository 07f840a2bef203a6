"""Marks messages as read or unread, in the transaction of the journal entry that says so."""

from typing import Any

from worklane.model.run_events import StepEventType
from worklane.store import Tx
from worklane.store.work import messages

# The names of the steps that read the inbox. A topic follows a colon.
RECEIVE, POLL = "@receive", "@poll"


def update(tx: Tx, work_id: str, step_id: str, event_type: str, data: Any) -> None:
    given_up = []
    if event_type == StepEventType.STEPS_EXCUSED:
        given_up = data.get("stale", [])  # the retry makes these calls again, as new steps
    elif event_type in (StepEventType.STEP_CANCELLED, StepEventType.EFFECT_CLEARED):
        given_up = [step_id]
    elif event_type == StepEventType.WAIT_ENDED and step_id.startswith((RECEIVE, POLL)):
        messages.mark_read(tx, work_id, step_id, data["messages"])
    for each in given_up:
        if each.startswith((RECEIVE, POLL)):
            messages.mark_unread(tx, work_id, each)
