"""Makes an item wait for a person or another system, and ends the wait when a reply comes.

A wait and a reply both lock their reference first. So whichever comes second sees the other, and no
reply is missed.

An item has one wait of its own at a time. A handler's steps may have many: those stay open while
the item runs or is queued, and the first of them to end wakes the item. An outside run may have
many waits for approval, and goes on when the last of them ends.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from worklane.ledger.rules import lifecycle
from worklane.model import outside_runs, plan_items, typed
from worklane.model.agent import approvals
from worklane.model.errors import InvalidInput, NotAllowed, WaitAnswered, WaitOver
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import QUESTIONS, EventType, WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION, Duration, iso, parse_wait
from worklane.model.work import OpenWait, Reply, ReplyReceipt, Work
from worklane.store import Tx
from worklane.store.work import events, items, open_waits, wait_refs
from worklane.store.work.items import Stamp
from worklane.store.work.wait_refs import RefState

EARLY_REPLY_KEPT = 24 * 3600.0  # seconds for which a reply that came before its wait is kept
NEVER = MAX_DURATION  # for a `timeout` or an `escalate_after` that should never come

# The prefix of the reference on which an item waits for a decision on an unknown effect.
EFFECT_PREFIX = "effect:"


class Wait(NamedTuple):
    """A request to wait. Once it begins, it is an `OpenWait`."""

    kind: WaitKind
    ref: str
    timeout: float | None = None
    escalate_after: float | None = None
    message: str | None = None
    purpose: WaitPurpose = WaitPurpose.REPLY
    wakes: bool = False  # its timeout wakes the item, and does not end it


def checked(
    kind: WaitKind | str,
    ref: str,
    timeout: Duration | None = None,
    escalate_after: Duration | None = None,
    message: str | None = None,
) -> Wait:
    """Check a caller's arguments and build a `Wait` from them."""
    for prefix in (EFFECT_PREFIX, plan_items.REF_PREFIX):
        if str(ref).startswith(prefix):
            raise InvalidInput(f"references that start {prefix} are worklane's: use another")
    return Wait(
        WaitKind.parse(kind, "kind"),
        values.name(ref, "ref"),
        None if timeout is None else parse_wait(timeout, "timeout"),
        None if escalate_after is None else parse_wait(escalate_after, "escalate_after"),
        values.prose(message),
    )


class NewReply(NamedTuple):
    """A reply that the ledger has not stored yet."""

    ref: str
    value: Any
    reply_id: str | None
    actor: str
    types: Any = None

    def received(self, at: float) -> Reply:
        return Reply(self.ref, self.value, self.reply_id, self.actor, at, self.types)


def new_reply(ref: str, value: Any, reply_id: str | None, actor: str) -> NewReply:
    checked, types = typed.dump(value, "the reply")
    return NewReply(
        values.name(ref, "ref"), checked, values.optional_name(reply_id, "reply_id"), actor, types
    )


def begin(tx: Tx, work_id: str, token: str | None, actor: str, wait: Wait) -> Work:
    """Make the item wait. It comes back queued instead if its reply had already come."""
    tx.lock_name(f"ref:{wait.ref}")
    work = lifecycle.lock(tx, work_id, token)
    if outside_runs.driven_from_outside(work):
        from worklane.ledger.rules.agent import run_approvals

        run_approvals.withdraw(tx, work, wait.ref)
    opened = opening(tx, work, wait)
    return ask(tx, pause(tx, work, token, actor, [opened]), opened)


def opening(
    tx: Tx, work: Work, wait: Wait, step_id: str | None = None, event_id: int | None = None
) -> OpenWait:
    """Build the `OpenWait` for a wait that begins now. Nothing is stored."""
    deadline = tx.now + (wait.timeout or getattr(work.policy, f"{wait.kind.status}_timeout"))
    escalate_after = wait.escalate_after or work.policy.escalate_after
    if escalate_after == NEVER:
        escalate_after = None
    return OpenWait(
        work.work_id, step_id, event_id, wait.purpose, wait.kind, wait.ref, tx.now, deadline,
        escalate_after and tx.now + escalate_after, wait.message, wait.wakes,
    )  # fmt: skip


def pause(tx: Tx, work: Work, token: str | None, actor: str, waits: Sequence[OpenWait]) -> Work:
    """End the lease and move the item to a waiting status.

    Its row shows the first of `waits`, the earliest escalation, and the earliest deadline that
    would end the item.
    """
    shown = waits[0]
    deadline = min((wait.deadline_at for wait in waits if not wait.wakes), default=tx.now + NEVER)
    assert shown.kind
    detail = {"ref": shown.ref, "deadline_at": iso(deadline)}
    stamp = Stamp(EventType.WAITING_SET, actor, shown.message, detail)
    reply = work.reply if _is_runs_request(work, shown) else None
    return lifecycle.move(
        tx,
        work,
        shown.kind.status,
        stamp if shown.purpose in plan_items.PURPOSES else lifecycle.attributed(stamp, work, token),
        waiting_kind=shown.kind,
        waiting_ref=shown.ref,
        waiting_purpose=shown.purpose,
        waiting_step=shown.step_id,
        deadline_at=deadline,
        escalate_at=next_escalation(waits),
        attempt_open=True,
        reply=reply,
    )


def _is_runs_request(work: Work, wait: OpenWait) -> bool:
    """Whether this is an outside run's request for approval.

    Its answer goes in the run's log. `reply` is left for the answer to the run's own wait, which
    its agent may not have read yet.
    """
    return wait.purpose is WaitPurpose.APPROVAL and outside_runs.driven_from_outside(work)


def next_escalation(waits: Sequence[OpenWait]) -> float | None:
    return min((wait.escalate_at for wait in waits if wait.escalate_at), default=None)


def ask(tx: Tx, work: Work, wait: OpenWait) -> Work:
    """Record that a new wait is open on its reference, or deliver the reply that came early."""
    assert wait.ref
    known = _stored_ref(tx, wait.ref) if wait.purpose in QUESTIONS else None
    if known and known.early_reply and approvals.accepts(wait.purpose, known.early_reply.value):
        return deliver(tx, work, known.early_reply, wait)
    wait_refs.put(tx, wait.ref, RefState.ASKED, work.work_id)
    return work


def reply(tx: Tx, answer: NewReply) -> ReplyReceipt:
    """Deliver a reply, or keep it for a later wait if its reference is new. Else refuse it."""
    if receipt := reply_if_awaited(tx, answer):
        return receipt
    ref = answer.ref
    if ref.startswith(EFFECT_PREFIX):
        from worklane.model.effects import how_to_settle

        work_id, _, step = ref.removeprefix(EFFECT_PREFIX).partition(":")
        settle = how_to_settle(work_id, step or "STEP")
        raise NotAllowed(f"a reply cannot settle an unknown effect: use {settle}")
    known = _stored_ref(tx, ref)
    if known is None and ref.startswith(plan_items.REF_PREFIX):
        raise NotAllowed(f"no plan waits on {quoted(ref)}: see `worklane waiting`")
    if known is None:
        wait_refs.put(tx, ref, RefState.EARLY, None, answer.received(tx.now))
        if answer.reply_id is not None:
            wait_refs.put_receipt(tx, ref, answer.reply_id, None)
        return ReplyReceipt("kept", ref, None)
    if known.state is RefState.ASKED:
        raise WaitOver(f"the wait on {quoted(ref)} is over: see what became of {known.work_id}")
    raise WaitAnswered(f"{quoted(ref)} is already answered, and the first reply stands")


def reply_if_awaited(tx: Tx, answer: NewReply, kind: WaitKind | None = None) -> ReplyReceipt | None:
    """Answer the oldest wait on the reference. None if nothing waits and this is no duplicate."""
    tx.lock_name(f"ref:{answer.ref}")
    if answer.reply_id is not None and (seen := wait_refs.receipt(tx, answer.ref, answer.reply_id)):
        return ReplyReceipt("duplicate", answer.ref, seen.work_id)
    work, wait = lifecycle.lock_longest_wait(tx, answer.ref, kind) or (None, None)
    if work is None or wait is None or wait.purpose is WaitPurpose.EFFECT:
        return None
    if kind and not approvals.accepts(wait.purpose, answer.value):
        return None  # an adapter's message: it is no verdict, so it is work of its own
    deliver(tx, work, answer.received(tx.now), wait)
    return ReplyReceipt("answered", answer.ref, work.work_id)


def deliver(tx: Tx, work: Work, reply: Reply, wait: OpenWait | None = None) -> Work:
    """Give the reply to `wait`, or by default to the wait that the item's row shows."""
    wait = wait or shown(tx, work)
    if wait.purpose is WaitPurpose.MESSAGE:
        raise NotAllowed(f"{work.work_id} waits for a message, not a reply: use `worklane send`")
    if wait.purpose is WaitPurpose.BUDGET:
        raise NotAllowed(f"a reply cannot raise a budget. {wait.message}")
    approvals.check(wait.purpose, reply.value, reply.ref)
    wait_refs.put(tx, reply.ref, RefState.ANSWERED, work.work_id)
    if reply.reply_id is not None:
        wait_refs.put_receipt(tx, reply.ref, reply.reply_id, work.work_id)
    detail = reply._to_event() | ({"step": wait.step_id} if wait.step_id else {})
    if _is_runs_request(work, wait):
        from worklane.ledger.rules.agent import run_approvals

        events.append(tx, work.work_id, EventType.REPLIED, reply.actor, payload=detail)
        touched = items.update(tx, work, {})  # this sets `updated_at`
        return run_approvals.answer(tx, touched, wait, reply.value, reply.actor)
    if not lifecycle.wakes_item(work, wait):
        events.append(tx, work.work_id, EventType.REPLIED, reply.actor, payload=detail)
        work = items.update(tx, work, {"reply": reply})
    stamp = Stamp(EventType.REPLIED, reply.actor, detail=detail)
    return lifecycle.end_wait(tx, work, wait, stamp, "answered", reply=reply)


def shown(tx: Tx, waiting: Work) -> OpenWait:
    """The wait that a waiting item's row shows."""
    waits = open_waits.of_work(tx, waiting.work_id)
    return next(wait for wait in waits if wait.step_id == waiting.waiting_step)


def forget_unused_replies(tx: Tx, limit: int) -> int:
    return wait_refs.forget_early(tx, tx.now - EARLY_REPLY_KEPT, limit)


def _stored_ref(tx: Tx, ref: str) -> wait_refs.Ref | None:
    """What is stored about the reference. An early reply that has expired counts as nothing."""
    known = wait_refs.get(tx, ref)
    lapsed = known and known.early_reply and known.updated_at < tx.now - EARLY_REPLY_KEPT
    return None if lapsed else known
