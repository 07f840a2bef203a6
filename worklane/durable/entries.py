"""Appends the events of handlers and outside runs, and updates effects and spending to match."""

from typing import Any

from worklane.model import effects as effect_rules
from worklane.model.agent.spending import Spent
from worklane.model.run_events import SPENDING, RunEventType, StepEventType
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.durable import effects, spending
from worklane.store.work import events


def payload(fields: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in fields.items() if value is not None}
    return {"format": 2, "status": "recorded", **given}


def append(
    tx: Tx,
    work_id: str,
    event_type: RunEventType | StepEventType,
    actor: str,
    fields: dict[str, Any],
    message: str | None = None,
) -> Event:
    """Append the event, and update its effect's row. The caller has locked the item."""
    event = events.append(tx, work_id, event_type, actor, message, payload(fields))
    if identity := effect_rules.identify(work_id, event_type, event.payload):
        step_id, _ = identity
        before = None if step_id else effects.get(tx, work_id, identity)
        effects.put(tx, effect_rules.after(before, identity, event))
    if event_type in SPENDING:
        counts = (fields["data"].get(name, 0) for name in Spent._fields[1:])
        spending.add(tx, work_id, Spent(fields["data"].get("model", ""), *counts))
    return event
