"""Makes an item that fails its check wait for a person, who cancels it or accepts its history."""

from collections.abc import Iterator, Sequence

from worklane.durable.checkpoints import chain, sealing, verification
from worklane.durable.checkpoints.chain import Problem
from worklane.durable.checkpoints.sealing import Checkpoint
from worklane.ledger.rules import lifecycle, waits
from worklane.model import effects as effect_rules
from worklane.model.errors import NotAllowed
from worklane.model.status import WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION
from worklane.model.work import Event, Work
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import effects, seals

REF_PREFIX = "review:"

_MAX_PROBLEMS_RECORDED = 20


class NeedsReview(NotAllowed):
    """The item's history differs from what was sealed, so nothing may continue from it."""


def refusal(work_id: str, problems: Sequence[Problem]) -> NeedsReview:
    more = f" (and {len(problems) - 1} more)" if len(problems) > 1 else ""
    return NeedsReview(
        f"{work_id} needs manual review, as {problems[0].message}{more}: see `worklane verify "
        f"{work_id}`, then cancel it or run `worklane checkpoint {work_id} --accept`"
    )


def trusted_history(tx: Tx, work_id: str, settings: Settings) -> Iterator[Event]:
    """The item's events, checked against its seals. Only the sealed events need to be hashed."""
    stored, sealed = seals.history(tx, work_id)
    if problems := list(chain.problems(tx, stored, chain.in_force(sealed), settings)):
        raise refusal(work_id, problems)
    return (event.decoded() for event in stored)  # one at a time, as a journal keeps few of them


def pending(work: Work) -> bool:
    return work.waiting_purpose is WaitPurpose.REVIEW


def park(tx: Tx, work_id: str, token: str | None, actor: str, reason: str) -> Work:
    wait = waits.Wait(
        WaitKind.USER,
        REF_PREFIX + work_id,
        MAX_DURATION,
        message=reason,
        purpose=WaitPurpose.REVIEW,
    )
    return waits.begin(tx, work_id, token, actor, wait)


def accept(tx: Tx, work_id: str, settings: Settings, actor: str) -> Checkpoint:
    """Seal the whole history anew, with a record of what was wrong, and end the review."""
    tx.lock_name(f"ref:{REF_PREFIX}{work_id}")
    work = lifecycle.lock(tx, work_id)
    found = verification.verify(tx, work, settings, need_key=False).problems
    effects.forget(tx, work_id)
    history = (event.decoded() for event in seals.events_after(tx, work_id, 0))
    for effect in effect_rules.changes(history):
        effects.put(tx, effect)
    if pending(work):
        answer = waits.NewReply(REF_PREFIX + work_id, {"accepted": True}, None, actor)
        work = waits.deliver(tx, work, answer.received(tx.now))
    accepted = [problem.message for problem in found[:_MAX_PROBLEMS_RECORDED]]
    return sealing.create(tx, work, settings, "accepted", actor, accepting=accepted)
