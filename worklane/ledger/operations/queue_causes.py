"""Finds out why a queued item is not running."""

from dataclasses import dataclass
from typing import Any, Literal

from worklane.ledger.operations.workers import Roster
from worklane.ledger.rules import key_turns
from worklane.ledger.rules.limits import Limit
from worklane.model.output.text import nearest_name, quoted
from worklane.model.pauses import unpause_command
from worklane.model.status import ClaimMode
from worklane.model.times import format_duration, iso
from worklane.model.work import Work, is_pausable
from worklane.store import Tx
from worklane.store.operations import pauses
from worklane.store.operations.workers import Presence

Cause = Literal[
    "paused", "key", "delay", "no_worker", "unknown_task", "concurrency_limit", "rate_limit", "busy"
]


@dataclass(frozen=True)
class Explanation:
    """What happens next to an item. `cause` is set if something keeps it in the queue."""

    message: str
    cause: Cause | None = None
    until: float | None = None  # when a delay or a rate limit lets it start
    nearest_task: str | None = None  # for `unknown_task`: the most similar name that is known
    key_holder: str | None = None  # the id of the item that has its key's turn

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "until": self.until and iso(self.until)}


def of_queued(tx: Tx, work: Work) -> Explanation:
    """Explain an item that is queued, with no delay left."""
    if work.key and work.blocked:
        holder = key_turns.ahead_on(tx, work.key)
        behind = f"behind {holder or 'another item'} on key {work.key}"
        if paused := _paused(tx, work):
            return Explanation(
                f"{paused.message}; it is also {behind}", "paused", key_holder=holder
            )
        return Explanation(behind, "key", key_holder=holder)
    if work.claim_mode is ClaimMode.OBSERVED:
        return Explanation("waits for its own system to start it")
    if paused := _paused(tx, work):
        return paused
    if work.claim_mode is ClaimMode.RESERVED:
        return Explanation("ready for the process that created it")
    return _of_task(tx, work, work.task) if work.task else Explanation("ready for a claim")


def _paused(tx: Tx, work: Work) -> Explanation | None:
    if not (is_pausable(work) and (pause := pauses.covering(tx, work.task, work.source_system))):
        return None
    ago = format_duration(tx.now - pause.since)
    command = unpause_command(pause.task, pause.source)
    return Explanation(
        f"{pause.actor} paused {pause} {ago} ago: end that with `{command}`", "paused"
    )


def _of_task(tx: Tx, work: Work, task: str) -> Explanation:
    roster, ready = Roster(tx), f"ready for a claim of task {task}"
    claiming = [worker for worker in roster.workers_of(task) if not worker.stopping]
    consumers = [p for p in roster.consumers_of(task) if p.source in (None, work.source_system)]
    if claiming:
        return _held_back(tx, roster, task, claiming) or Explanation(ready)
    if consumers:
        ago = format_duration(tx.now - consumers[0].seen_at)
        return Explanation(f"{ready}: {consumers[0].owner} was claiming such work {ago} ago")
    if holder := roster.other_holder(task):
        return Explanation(f"{ready}: {holder} is running such work")
    return _nobody_claims(roster, task)


def _held_back(tx: Tx, roster: Roster, task: str, claiming: list[Presence]) -> Explanation | None:
    # During a deploy the workers may have different limits, and each obeys its own.
    given = {worker.worker_id: tuple((worker.tasks or {})[task] or ()) for worker in claiming}
    limited = {limit: _at_limit(tx, task, Limit(*limit)) for limit in {*given.values()} if limit}
    allowed = [worker for worker in claiming if not limited.get(given[worker.worker_id])]
    if not allowed:
        return min(filter(None, limited.values()), key=lambda found: found.until or 0)
    if any(roster.slots_in_use[worker.worker_id] < (worker.slots or 0) for worker in allowed):
        return None
    slots = sum(worker.slots or 0 for worker in allowed)
    return Explanation(
        f"all slots are busy ({slots} of {slots}) on the workers that know the task "
        f"{quoted(task)}: see `worklane workers`",
        "busy",
    )


def _at_limit(tx: Tx, task: str, limit: Limit) -> Explanation | None:
    capacity = limit.capacity(tx, task, 1)
    if capacity.starts:
        return None
    if capacity.opens_in == float("inf"):
        return Explanation(
            f"the task {quoted(task)} is at its concurrency limit of {limit.concurrency}, "
            "until a running item ends",
            "concurrency_limit",
        )
    until, rate = tx.now + capacity.opens_in, f"{limit.starts}/{format_duration(limit.period)}"
    return Explanation(
        f"the task {quoted(task)} is at its rate limit of {rate}, until {iso(until)} "
        f"(in {format_duration(capacity.opens_in)})",
        "rate_limit",
        until,
    )


def _nobody_claims(roster: Roster, task: str) -> Explanation:
    name = quoted(task)
    if roster.workers_of(task):
        return Explanation(
            f"every worker that knows the task {name} is stopping: start another", "no_worker"
        )
    nearest = nearest_name(task, roster.known_tasks() - {task})
    if not (roster.workers or nearest):
        return Explanation(
            f"no worker is alive to run the task {name}: start one with `worklane worker`",
            "no_worker",
        )
    advice = f"did you mean {quoted(nearest)}?" if nearest else "see `worklane workers`"
    return Explanation(
        f"no live worker knows the task {name}: {advice}", "unknown_task", nearest_task=nearest
    )
