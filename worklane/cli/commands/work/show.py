"""Defines `worklane show`, which prints one item, its history, and what happens next."""

import shlex
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, WorkId
from worklane.cli.output import faults
from worklane.cli.output.labelled import brief, print_entries, print_entry
from worklane.durable.runs import log
from worklane.ledger.api import Ledger
from worklane.ledger.operations.failures import tracebacks_in
from worklane.ledger.views import explanations
from worklane.model import plan_items
from worklane.model.effects import SAY_SO
from worklane.model.output import redaction
from worklane.model.run_events import RunEventType, is_entry
from worklane.model.status import ClaimMode, EventType, ItemKind, PlanEventType, Status, WaitPurpose
from worklane.model.times import iso
from worklane.model.work import Event, Work

# Payload keys that are not printed, because an event's first line already says who and when.
_KEYS_IN_HEADING = ("operator", "actor", "received_at")
# Payload keys in a plan journal that are internal, or that `plan show` presents better.
_HIDDEN_PLAN_KEYS = ("step_id", "completes", "restores", "base", "output", "worktrees_dir")
# On a plan's item, these events only repeat the plan journal's entry before them.
_HIDDEN_PLAN_EVENTS = (EventType.CLAIMED, EventType.RESUMED, EventType.WAITING_SET)


def show(work_id: WorkId, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Show an item's history, and what happens next.

    Long values are shortened, and repeated renewals share one line. --json has everything.

    Examples:
      worklane show "$id"
      worklane show "$id" --json | jq .work.result
    """
    with session.open_existing(db, config) as ledger:
        work, events, next_step = ledger._item_with_history(work_id)
        # A plan journal shares some event types with a run, but a plan is not a run.
        is_plan = plan_items.is_plan(work)
        sealed = any(e.event_type == RunEventType.CHECKPOINT_SEALED and is_entry(e) for e in events)
        has_run = not is_plan and (work.kind is not ItemKind.PLAIN or sealed)
        waits = ledger._open_waits(work.work_id)
        unread = ledger._unread(work.work_id)
        tracebacks, unknown = tracebacks_in(events), ledger._unknown_effects(work.work_id)
        run = _run_summary(ledger, work) if has_run else None
        spent = ledger.spending(work.work_id)
        why = ledger.explain(work.work_id) if as_json else None
        facts: Iterable[tuple[str, str]] = _facts(work)
        if work.claim_mode is ClaimMode.PLANNED and not as_json:
            facts, next_step = _plan_facts(ledger, work, next_step)
    if as_json:
        record: dict[str, Any] = {"work": work.to_json(), "events": [e.to_json() for e in events]}
        record |= {"explanation": why.to_json()} if why and why.cause else {}
        record |= {"run": run} if run else {}
        record |= {"waits": [wait.to_json() for wait in waits]} if waits else {}
        record |= {"spending": spent.to_json()} if spent else {}
        record |= {"unread": [message.to_json() for message in unread]} if unread else {}
        record |= {"tracebacks": [each.to_json() for each in tracebacks]} if tracebacks else {}
        record |= {"to_resolve": [effect.to_json() for effect in unknown]} if unknown else {}
        session.print_json(record)
        return
    flags = faults.ledger_flags(db, config)
    print_entries((*facts, *(_run_facts(run) if run else ())))
    if work.error_class and (place := _place(events)):
        print_entry("at", place, wrap=False)
    print_entries([("spent", str(spent))] * bool(spent))
    for wait in (wait for wait in waits if wait.step_id):
        until = f" until {iso(wait.deadline_at)}" if wait.has_deadline else ""
        print_entry("waits", f"{wait.ref or 'sleep'}{until}")
        print_entry("", wait.message or "", indent=2)
        for verb in ("approve", "decline") if wait.purpose is WaitPurpose.APPROVAL else ():
            ref = shlex.quote(str(wait.ref))
            words = f"{flags} -- {ref}" if ref.startswith("-") else f" {ref}{flags}"
            print_entry("", f"worklane {verb}{words}", indent=2, wrap=False)
    for message in unread:
        topic = f"{message.topic}: " if message.topic else ""
        print_entry("unread", topic + brief(message.value))
    print()
    print_events(events, is_plan=is_plan)
    faults.print_tracebacks(tracebacks)
    faults.print_unknown(unknown, flags)
    print()
    print_entry("next", next_step, wrap=False)


def print_events(events: list[Event], *, is_plan: bool = False) -> None:
    """Print events under their dates. `is_plan` says that they belong to a plan's item."""
    events = [
        event for event in events if not (is_plan and event.event_type in _HIDDEN_PLAN_EVENTS)
    ]
    days = groupby(events, lambda event: iso(event.created_at)[:10])
    for index, (day, of_day) in enumerate(days):
        print("\n" * bool(index) + f"{day} (UTC)")
        for renewal, group in groupby(of_day, lambda e: e.event_type == EventType.LEASE_RENEWED):
            if renewal:
                _print_renewals(list(group))
            else:
                for event in group:
                    in_journal = is_plan and event.event_type in tuple(PlanEventType)
                    (_print_journal_entry if in_journal else _print_event)(event)


def _facts(work: Work) -> Iterator[tuple[str, str]]:
    work = work._plain()
    source = (work.source_system, work.source_id, work.source_run_id)
    facts = {
        "id": work.work_id,
        "status": work.status + (f" ({work.status_reason})" if work.status_reason else ""),
        "source": " ".join(filter(None, source)),
        "task": work.task,
        "key": work.key,
        "parent": work.parent_id,
        "trace": work.trace_context and work.trace_context[3:35],
        "priority": work.priority,
        "owner": work.owner,
        "attempts": work.attempt_count or None,
        "payload": None if work.payload is None else brief(work.payload),
        "reply": work.reply and brief(work.reply.value),
        "result": None if work.result is None else brief(work.result),
        "error": work.error_class,
        "summary": work.summary,
    }
    yield from ((label, str(fact)) for label, fact in facts.items() if fact is not None)
    yield from (("output", output) for output in work.outputs)


def _place(events: list[Event]) -> str | None:
    """Where the last attempt that failed did so."""
    failed = (Status.FAILED, Status.RETRY_SCHEDULED, Status.TIMEOUT)
    found = tracebacks_in([event for event in events if event.to_status in failed][-1:])
    return found[0].place if found and found[0].kind == "traceback" else None


def _plan_facts(
    ledger: Ledger, work: Work, next_step: str
) -> tuple[Iterable[tuple[str, str]], str]:
    """Return the facts and the "next" line for the item of a plan or of a plan step.

    The plan's own facts replace the fields that worklane generated, such as the source.
    """
    from worklane.cli.commands.plan.wording import item_facts
    from worklane.plans.api import Plans

    plan = Plans(ledger)._recorded(plan_items.plan_of(work), catch_up=True)
    hidden = ("source", "priority", "payload", *("owner", "attempts") * plan_items.is_plan(work))
    id, status, *rest = (fact for fact in _facts(work) if fact[0] not in hidden)
    facts = (id, status, *item_facts(plan, work.work_id), *rest)
    return facts, f"nothing: the plan has {plan.status}" if plan.finished else next_step


def _run_summary(ledger: Ledger, work: Work) -> dict[str, Any]:
    from worklane.durable.runs.api import Runs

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


def _print_renewals(renewals: list[Event]) -> None:
    actors = ", ".join(dict.fromkeys(str(event.actor) for event in renewals))
    count = f" {len(renewals)} times, until {_time(renewals[-1])}," if len(renewals) > 1 else ""
    print_entry(_time(renewals[0]), f"{EventType.LEASE_RENEWED}{count} by {actors}")


def _print_event(event: Event) -> None:
    text, payload, question = event.event_type, explanations.shown_payload(event), None
    if is_entry(event):
        entry = log.entry_of(event, 0)
        notes = [entry.kind] * (entry.kind != "none") + ["skipped"] * entry.skipped
        step = entry.step_id or entry.step
        text = entry.event_type
        text += (f" {step}" if step else "") + (f" ({', '.join(notes)})" if notes else "")
        payload = entry.payload
        if entry.event_type == RunEventType.APPROVAL_REQUESTED:
            question, payload = _request(entry.payload, by_handler="journal" in event.payload)
    if event.to_status and event.to_status != event.event_type:
        text += f" -> {event.to_status}"
    if event.reason:
        text += f" ({event.reason})"
    print_entry(_time(event), f"{text} by {event.actor}" if event.actor else text)
    # A wrapped command cannot be pasted. `show` ends with the commands, while they still apply.
    if event.event_type == EventType.WAITING_SET and event.message:
        question = event.message.partition(f" {SAY_SO} `worklane resolve ")[0]
    if message := question or event.message:
        print_entry("", message, indent=2)
    if detail := _detail(payload):
        print_entry("", detail, indent=2)


def _request(payload: Any, by_handler: bool) -> tuple[str | None, Any]:
    """The question of a request for approval, and the details worth showing, with no credential."""
    if by_handler:  # the step's name has the reference, and the wait has the question
        return None, None
    if isinstance(payload, dict) and isinstance(question := payload.get("message"), str):
        rest = {name: value for name, value in payload.items() if name != "message"}
        return redaction.text(question), redaction.excerpt(rest)
    return None, redaction.excerpt(payload)


def _print_journal_entry(event: Event) -> None:
    payload = event.payload or {}
    step = f" {payload['step_id']}" if payload.get("step_id") else ""
    print_entry(_time(event), f"{event.event_type}{step} by {event.actor}")
    print_entry("", event.message or "", indent=2)
    shown = {
        name: value
        for name, value in payload.items()
        if value != [] and name not in _HIDDEN_PLAN_KEYS
    }
    for name, label in (
        ("steps", "id"),
        ("new_steps", "id"),
        ("acceptance_criteria", "description"),
    ):
        if name in shown:
            shown[name] = [each[label] for each in shown[name]]
    print_entry("", _detail(shown), indent=2)


def _detail(payload: Any) -> str:
    if not isinstance(payload, dict):
        return "" if payload is None else brief(payload)
    return " ".join(
        f"{name}={brief(value)}"
        for name, value in payload.items()
        if value is not None and name not in _KEYS_IN_HEADING
    )


def _time(event: Event) -> str:
    return iso(event.created_at)[11:19]
