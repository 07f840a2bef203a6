"""Verifies that an item's row, events, seals, effects, parent and children agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from worklane.durable.checkpoints import chain, value_checks
from worklane.durable.checkpoints.chain import Problem
from worklane.durable.checkpoints.sealing import checkpoint_id, digest
from worklane.durable.runs import log
from worklane.model import effects as effect_rules
from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted
from worklane.model.run_events import RunEventType, is_entry
from worklane.model.status import TERMINAL, TRANSITIONS, EventType, Status
from worklane.model.work import Event, Work
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import effects, seals
from worklane.store.durable.seals import StoredSeal
from worklane.store.work import items, map_children


@dataclass(frozen=True)
class Verification:
    """The result of `verify`. `checkpoints` has the ids of the checkpoints that were checked."""

    work_id: str
    identity_hash: str
    checkpoints: tuple[str, ...]
    sealed_events: int
    unsealed_events: int
    problems: tuple[Problem, ...]

    @property
    def valid(self) -> bool:
        return not self.problems

    def to_json(self) -> dict[str, Any]:
        problems = [problem.to_json() for problem in self.problems]
        fields = {**vars(self), "checkpoints": list(self.checkpoints), "problems": problems}
        return {**fields, "valid": self.valid}


def verify(tx: Tx, work: Work, settings: Settings, *, need_key: bool = True) -> Verification:
    """Run every check. Without `need_key`, a missing or wrong key is a problem, not an error."""
    stored, sealed = seals.history(tx, work.work_id)
    sealed_by = chain.in_force(sealed)
    try:
        problems = list(chain.problems(tx, stored, sealed_by, settings))
    except InvalidInput as error:
        if need_key:
            raise
        problems = [Problem("key", str(error))]
    history = [event.decoded() for event in stored]
    identity = digest(seals.identity(tx, work.work_id))
    accepted = chain.accepted_until(sealed_by)
    if not accepted:
        problems += _check_origin(work, history, identity)
    changes = [event for event in history if event.to_status and event.event_id > accepted]
    problems += _check_transitions(changes, from_start=not accepted)
    problems += _check_row(work, changes)
    problems += _check_outcome(tx, work, changes, sealed_by)
    problems += _check_effects(tx, work, history)
    problems += value_checks.problems(tx, work.work_id, history)
    problems += _check_lineage(tx, work, history)
    covered = sum(event.event_id <= sealed[-1].event_id for event in stored) if sealed else 0
    names = tuple(checkpoint_id(stored.event_id) for stored in sealed_by)
    return Verification(
        work.work_id, identity, names, covered, len(stored) - covered, tuple(problems)
    )


def _check_origin(work: Work, history: Sequence[Event], identity: str) -> Iterator[Problem]:
    first = (history[0].event_type, history[0].created_at) if history else None
    if first != (EventType.WORK_CREATED, work.created_at):
        yield Problem("identity", "its history does not begin with its creation")
    starts = (e for e in history if e.event_type == RunEventType.RUN_STARTED and is_entry(e))
    start = next(starts, None)
    if start and start.payload.get("identity", identity) != identity:
        message = f"it is not the run that event {start.event_id} started"
        yield Problem("identity", message, start.event_id)


def _check_transitions(changes: Sequence[Event], from_start: bool) -> Iterator[Problem]:
    status = None if from_start or not changes else changes[0].from_status
    for event in changes:
        allowed = TRANSITIONS[status] if status else (Status.QUEUED,)
        if event.from_status is not status or event.to_status not in allowed:
            message = (
                f"event {event.event_id} goes from {event.from_status} to {event.to_status}, "
                f"which cannot follow {status or 'nothing'}"
            )
            yield Problem("history", message, event.event_id)
        status = event.to_status


def _check_row(work: Work, changes: Sequence[Event]) -> Iterator[Problem]:
    if not changes:
        return
    expected: list[tuple[str, object, Event]] = [("status", changes[-1].to_status, changes[-1])]
    claim = next((e for e in reversed(changes) if e.to_status is Status.RUNNING), None)
    # A claim made in plain SQL records neither the attempt nor the owner.
    if claim and isinstance(claim.payload, dict) and "attempt" in claim.payload:
        expected.append(("attempt_count", claim.payload["attempt"], claim))
        if claim is changes[-1]:
            expected.append(("owner", claim.actor, claim))
    for column, value, event in expected:
        if (found := getattr(work, column)) != value:
            message = (
                f"its {column} is {quoted(str(found))}, "
                f"but event {event.event_id} left it {quoted(str(value))}"
            )
            yield Problem("history", message, event.event_id)


def _check_outcome(
    tx: Tx, work: Work, changes: Sequence[Event], sealed: Sequence[StoredSeal]
) -> Iterator[Problem]:
    if not sealed or not (expected := sealed[-1].packet().get("outcome")):
        return
    since = (event for event in changes if event.event_id > sealed[-1].event_id)
    requeued = any(event.from_status in TERMINAL for event in since)
    if not requeued and expected != digest(seals.outcome(tx, work.work_id)):
        name = checkpoint_id(sealed[-1].event_id)
        message = f"its status, result, summary or outputs are not what {name} sealed"
        yield Problem("history", message, None, name)


def _check_effects(tx: Tx, work: Work, history: Sequence[Event]) -> Iterator[Problem]:
    expected = {(effect.step_id, effect.key): effect for effect in effect_rules.changes(history)}
    differing = set(expected.values()) ^ set(effects.of_work(tx, work.work_id))
    for name in sorted({effect.step_id or effect.key for effect in differing}):
        yield Problem("history", f"its events and runtime_work_effect disagree on {quoted(name)}")


def _check_lineage(tx: Tx, work: Work, history: Sequence[Event]) -> Iterator[Problem]:
    if work.parent_id:
        parent = items.get(tx, work.parent_id)
        if parent is None:
            yield Problem("lineage", f"its parent {quoted(work.parent_id)} is not in the ledger")
        elif parent.seq >= work.seq:
            yield Problem("lineage", f"its parent {parent.work_id} is not older than it")
    spawns = (event for event in history if event.event_type == RunEventType.DELEGATION_STARTED)
    for entry in log.read(spawns):
        if not (entry.step_id and isinstance(entry.payload, dict)):
            continue
        if group := entry.payload.get("group"):  # of a `ctx.map`, whose value is a count
            if len(map_children.in_order(tx, work.work_id, str(group))) != entry.payload["value"]:
                message = f"some children of event {entry.event_id} are not in the ledger"
                yield Problem("lineage", message, entry.event_id)
        else:
            child = items.get(tx, child_id := str(entry.payload.get("value")))
            if child is None or child.parent_id != work.work_id:
                fault = "has another parent" if child else "is not in the ledger"
                message = f"the child {quoted(child_id)} of event {entry.event_id} {fault}"
                yield Problem("lineage", message, entry.event_id)
