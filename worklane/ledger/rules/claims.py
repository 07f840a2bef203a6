"""Grants leases on items to those who claim them, and renews the leases."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from worklane.ledger.rules import key_turns, lifecycle, retries
from worklane.model.errors import NotAllowed
from worklane.model.ids import new_token
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import ClaimMode, EventType, Source, Status
from worklane.model.times import format_duration
from worklane.model.work import Work, describe, is_pausable
from worklane.store import Tx
from worklane.store.operations import pauses
from worklane.store.work import events, holders, items, queue
from worklane.store.work.items import Stamp

# A claim also wakes this many due items, so that delays and retries work with no monitor.
_WOKEN_PER_CLAIM = 100


class NotYet(NotAllowed):
    """The item cannot be claimed yet: it is delayed, in backoff, or behind another on its key."""


class Paused(NotYet):
    """The item cannot be claimed until an operator unpauses its task or its source."""


class Claimer(NamedTuple):
    """Who is claiming, and which source and tasks they accept. None accepts any.

    One that `only_reports` tells of a start that has already happened, so no pause stops it.
    """

    owner: str
    incarnation: str | None = None
    source: Source | None = None
    tasks: tuple[str, ...] | None = None
    only_reports: bool = False


def claimer(
    owner: str,
    incarnation: str | None = None,
    source: str | None = None,
    task: str | Iterable[str] | None = None,
) -> Claimer:
    """Check a caller's arguments and build a `Claimer` from them."""
    tasks = [task] if isinstance(task, str | int) else task
    return Claimer(
        values.name(owner, "owner"),
        values.optional_name(incarnation, "incarnation"),
        None if source is None else Source.parse(source, "source"),
        None if tasks is None else tuple({values.name(t, "task") for t in values.batch(tasks)}),
    )


class Grant(NamedTuple):
    """A claimed item, with the token of its lease."""

    work: Work
    token: str


def claim_next(
    tx: Tx,
    claimer: Claimer,
    limit: int,
    rooms: Mapping[str, int] | None = None,
    prepare: Callable[[Tx, Work], Work | None] | None = None,
) -> list[Grant]:
    """Claim up to `limit` ready items, by priority and then by age.

    `rooms` gives some tasks a smaller limit. `prepare` may change an item before it is claimed,
    or return None to leave it.
    """
    pauses.enter_claim(tx)
    survey = _survey(tx, claimer, limit, lock=True, rooms=rooms)
    if survey.anything_due and retries.wake_due(tx, _WOKEN_PER_CLAIM):
        survey = _survey(tx, claimer, limit, lock=True, rooms=rooms)
    incarnation = survey.incarnation
    if survey.ready and claimer.incarnation not in (None, incarnation):
        incarnation = update_incarnation(tx, claimer.owner, claimer.incarnation)
    ready = [prepare(tx, work) for work in survey.ready] if prepare else survey.ready
    return [
        _grant(tx, work, claimer.owner, incarnation, EventType.CLAIMED) for work in ready if work
    ]


def worth_trying(tx: Tx, claimer: Claimer) -> bool:
    """Whether a claim might find work. This only reads, so idle claimers take no write lock."""
    survey = _survey(tx, claimer, 1, lock=False)
    return survey.anything_due or bool(survey.ready)


def _survey(
    tx: Tx, claimer: Claimer, limit: int, lock: bool, rooms: Mapping[str, int] | None = None
) -> queue.Survey:
    return queue.survey(tx, claimer.owner, limit, claimer.source, claimer.tasks, lock, rooms or {})


def claim_by_id(tx: Tx, claimer: Claimer, work_id: str) -> Grant | NotYet:
    """Claim one named item.

    `NotYet` is returned, not raised, so that the transaction still commits if it woke the item.
    """
    work = retries.wake_if_due(tx, lifecycle.lock(tx, work_id))
    if work.waiting:
        raise NotAllowed(f"{describe(work)}: reply to it, or resume it")
    if (due_at := work.next_retry_at or work.available_at) is not None:
        return NotYet(f"{work_id} is not due for {format_duration(due_at - tx.now)}: claim it then")
    if work.blocked:
        return _blocked_error(work, key_turns.ahead_on(tx, work.key or ""))
    return _grant_to(tx, work, claimer, EventType.CLAIMED)


def resume(tx: Tx, claimer: Claimer, work_id: str) -> Grant:
    """Lease an item that has been waiting, whether or not its reply has come."""
    work = lifecycle.lock(tx, work_id)
    if not (work.waiting or (work.status is Status.QUEUED and work.attempt_open)):
        raise NotAllowed(f"{describe(work)}, and only a wait can be resumed")
    if work.blocked:
        raise _blocked_error(work, key_turns.ahead_on(tx, work.key or ""))
    if work.waiting and (ahead_id := key_turns.take_turn(tx, work)):
        raise _blocked_error(work, ahead_id)
    if isinstance(grant := _grant_to(tx, work, claimer, EventType.RESUMED), NotYet):
        raise grant
    return grant


def grant_planned(tx: Tx, work: Work, owner: str) -> Grant:
    """Lease a plan or a plan step. The caller must have checked the plan's rules."""
    event = EventType.RESUMED if work.attempt_open else EventType.CLAIMED
    return _grant(tx, work, owner, holders.incarnation(tx, owner), event, by_plan=True)


def renew(tx: Tx, work: Work, actor: str) -> Work:
    if work.waiting:  # a paused outside run, whose lease cannot expire
        return work
    renewed = items.update(tx, work, {"lease_expires_at": tx.now + work.policy.lease_ttl})
    events.append_unread(tx, work.work_id, EventType.LEASE_RENEWED, actor)
    return renewed


def record_activity(tx: Tx, owner: str, incarnation: str | None, at: float | None = None) -> None:
    if incarnation is not None:
        update_incarnation(tx, owner, incarnation)
    holders.set_active(tx, owner, tx.now if at is None else at)


def update_incarnation(tx: Tx, owner: str, named: str | None) -> str | None:
    """Return the owner's current incarnation, after storing `named` if it is a new one.

    A new incarnation means that the owner has restarted.
    """
    known = holders.incarnation(tx, owner)
    if named is None or named == known:
        return known
    holders.set_incarnation(tx, owner, named)
    return named


def _grant_to(tx: Tx, work: Work, claimer: Claimer, event: EventType) -> Grant | Paused:
    pauses.enter_claim(tx)
    any_pause, incarnation = queue.pause_and_incarnation(tx, claimer.owner)
    may_be_held = any_pause and is_pausable(work) and not claimer.only_reports
    if may_be_held and (pause := pauses.covering(tx, work.task, work.source_system)):
        return Paused(f"{work.work_id} cannot start while the {pause} is paused: unpause that")
    if claimer.incarnation not in (None, incarnation):
        incarnation = update_incarnation(tx, claimer.owner, claimer.incarnation)
    return _grant(tx, work, claimer.owner, incarnation, event)


def _grant(
    tx: Tx, work: Work, owner: str, incarnation: str | None, event: EventType, by_plan: bool = False
) -> Grant:
    policy, token = work.policy, new_token()
    attempt_count = work.attempt_count + (0 if work.attempt_open else 1)
    running = lifecycle.move(
        tx,
        work,
        Status.RUNNING,
        Stamp(event, owner, None, {"attempt": attempt_count}, by_plan),
        owner=owner,
        incarnation=incarnation,
        lease_token=token,
        lease_expires_at=tx.now + policy.lease_ttl,
        deadline_at=policy.execution_timeout and tx.now + policy.execution_timeout,
        attempt_count=attempt_count,
        attempt_open=False,
        started_at=work.started_at or tx.now,
        # A reservation lasts for one claim. If the item is queued again, anyone may claim it.
        claim_mode=ClaimMode.OPEN if work.claim_mode is ClaimMode.RESERVED else work.claim_mode,
    )
    return Grant(running, token)


def _blocked_error(work: Work, ahead_id: str | None) -> NotYet:
    ahead = ahead_id or "another item"
    return NotYet(f"{work.work_id} is behind {ahead} on key {quoted(work.key)}: let that end first")
