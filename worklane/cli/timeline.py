"""`show`: one item, its history, and what happens next."""

import shutil
import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, WorkId
from worklane.durable import log
from worklane.ledger.api import Ledger
from worklane.model.status import EventType
from worklane.model.text import printable, shorten
from worklane.model.times import iso
from worklane.model.values import dump_json
from worklane.model.work import Event, Work

_MARGIN = 10
_LONGEST_VALUE = 400  # --json has the rest


def show(work_id: WorkId, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Show an item's history, and what happens next.

    Long values are shortened, and runs of renewals folded. --json has everything.

    Examples:
      worklane show "$id"
      worklane show "$id" --json | jq .work.result
    """
    with session.open_ledger(db, config) as ledger:
        work, events, next_step = ledger._story(work_id)
        run = _summary(ledger, work) if any(e.event_type in log.TYPES for e in events) else None
    if as_json:
        story = {"work": work.to_json(), "events": [e.to_json() for e in events]}
        session.print_json({**story, "run": run} if run else story)
        return
    for label, text in (*_facts(work), *(_run_facts(run) if run else ())):
        _entry(label, text)
    for day, of_day in groupby(events, lambda event: iso(event.created_at)[:10]):
        print(f"\n{day} (UTC)")
        for renewal, alike in groupby(of_day, lambda e: e.event_type == EventType.LEASE_RENEWED):
            if renewal:
                _renewals(list(alike))
            else:
                for event in alike:
                    _event(event)
    print()
    session.say(f"{'next':{_MARGIN}}{next_step}")


def _facts(work: Work) -> Iterator[tuple[str, str]]:
    source = (work.source_system, work.source_id, work.source_run_id)
    facts = {
        "id": work.work_id,
        "status": work.status + (f" ({work.status_reason})" if work.status_reason else ""),
        "source": " ".join(filter(None, source)),
        "task": work.task,
        "key": work.key,
        "parent": work.parent_id,
        "priority": work.priority,
        "owner": work.owner,
        "attempts": work.attempt_count or None,
        "payload": None if work.payload is None else _brief(work.payload),
        "reply": work.reply and _brief(work.reply.value),
        "result": None if work.result is None else _brief(work.result),
        "error": work.error_class,
        "summary": work.summary,
    }
    yield from ((label, str(fact)) for label, fact in facts.items() if fact is not None)
    yield from (("output", output) for output in work.outputs)


def _summary(ledger: Ledger, work: Work) -> dict[str, Any]:
    from worklane.durable.runs import Runs

    run = Runs(ledger).summary(work.work_id)
    packet = run.packet
    return {
        "current_step": packet.current_step,
        "last_safe_event_id": packet.last_safe_event_id,
        "checkpoint_id": packet.checkpoint_id,
        "suggested_next_action": packet.suggested_next_action,
        "counts": {
            "events": run.event_count,
            "checkpoints": len(run.checkpoints),
            "artifacts": len(packet.artifacts),
            "unresolved_approvals": len(packet.unresolved_approvals),
            "blocked_effects": len(packet.blocked_keys),
            "unknown_effects": len(packet.unknown_effects),
        },
    }


def _run_facts(run: dict[str, Any]) -> Iterator[tuple[str, str]]:
    counts = (f"{name.replace('_', ' ')} {n}" for name, n in run["counts"].items() if n)
    facts = {
        "run": ", ".join(counts),
        "step": run["current_step"],
        "last safe": run["last_safe_event_id"] and f"event {run['last_safe_event_id']}",
        "sealed": run["checkpoint_id"],
        "advice": run["suggested_next_action"],
    }
    return ((label, str(fact)) for label, fact in facts.items() if fact)


def _renewals(run: list[Event]) -> None:
    actors = ", ".join(dict.fromkeys(str(event.actor) for event in run))
    count = f" {len(run)} times, until {_time(run[-1])}," if len(run) > 1 else ""
    _entry(_time(run[0]), f"{EventType.LEASE_RENEWED}{count} by {actors}")


def _event(event: Event) -> None:
    text, payload = event.event_type, event.payload
    if event.event_type in log.TYPES and isinstance(payload, dict) and "status" in payload:
        entry = log.entry_of(event, 0)
        notes = [entry.kind] * (entry.kind != "none") + ["skipped"] * entry.skipped
        step = entry.step_id or entry.step
        text += (f" {step}" if step else "") + (f" ({', '.join(notes)})" if notes else "")
        payload = entry.payload
    if event.to_status and event.to_status != event.event_type:
        text += f" -> {event.to_status}"
    if event.reason:
        text += f" ({event.reason})"
    _entry(_time(event), f"{text} by {event.actor}" if event.actor else text)
    if event.message:
        _entry("", event.message, indent=2)
    if detail := _detail(payload):
        _entry("", detail, indent=2)


def _detail(payload: Any) -> str:
    if not isinstance(payload, dict):
        return "" if payload is None else _brief(payload)
    # The line above has already said who and when.
    said = ("operator", "actor", "received_at")
    return " ".join(
        f"{name}={_brief(value)}"
        for name, value in payload.items()
        if value is not None and name not in said
    )


def _brief(value: Any) -> str:
    return shorten(dump_json(value), _LONGEST_VALUE)


def _time(event: Event) -> str:
    return iso(event.created_at)[11:19]


def _entry(label: str, text: str, indent: int = 0) -> None:
    """Every line of `text` stays right of the margin, so none can pass for an entry."""
    margin = _MARGIN + indent
    width = max(shutil.get_terminal_size().columns - margin, 30)
    for paragraph in text.splitlines():
        for line in textwrap.wrap(printable(paragraph), width, break_on_hyphens=False):
            print(f"{label:{margin}}{line}")
            label = ""
