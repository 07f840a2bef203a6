"""Waiting for a person or another system, and the reply that ends the wait.

A wait and a reply both lock their reference first. So whichever comes second sees the other,
and no reply falls between them.
"""

from dataclasses import dataclass
from typing import Any, Literal

from worklane.ledger import lifecycle, planned
from worklane.model import values
from worklane.model.errors import InvalidInput, NotAllowed, WaitAnswered, WaitOver
from worklane.model.status import EventType, Status, WaitKind
from worklane.model.text import quoted
from worklane.model.times import Duration, iso, parse_duration
from worklane.model.work import Reply, Work
from worklane.store import Tx, intents, refs
from worklane.store.items import Stamp
from worklane.store.refs import RefState

EARLY_REPLY_KEPT = 24 * 3600.0


@dataclass(frozen=True)
class Wait:
    kind: WaitKind
    ref: str
    timeout: float | None = None
    escalate_after: float | None = None
    message: str | None = None


def checked(
    kind: WaitKind | str,
    ref: str,
    timeout: Duration | None = None,
    escalate_after: Duration | None = None,
    message: str | None = None,
) -> Wait:
    for prefix in (intents.PREFIX, planned.REF_PREFIX):
        if str(ref).startswith(prefix):
            raise InvalidInput(f"references that start {prefix} are worklane's: use another")
    return Wait(
        WaitKind.parse(kind, "kind"),
        values.name(ref, "ref"),
        None if timeout is None else parse_duration(timeout, "timeout"),
        None if escalate_after is None else parse_duration(escalate_after, "escalate_after"),
        values.prose(message),
    )


@dataclass(frozen=True)
class Answer:
    ref: str
    value: Any
    reply_id: str | None
    actor: str

    def received(self, at: float) -> Reply:
        return Reply(self.ref, self.value, self.reply_id, self.actor, at)


def answer(ref: str, value: Any, reply_id: str | None, actor: str) -> Answer:
    checked = values.json_value(value, "the reply")
    return Answer(
        values.name(ref, "ref"), checked, values.optional_name(reply_id, "reply_id"), actor
    )


@dataclass(frozen=True)
class ReplyReceipt:
    """What became of a reply. `work_id` is None while it has answered no wait."""

    outcome: Literal["answered", "kept", "duplicate"]
    ref: str
    work_id: str | None

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


def begin(tx: Tx, work_id: str, token: str | None, actor: str, wait: Wait) -> Work:
    """Returns the item waiting, or queued again if its reply had already come."""
    tx.lock_name(f"ref:{wait.ref}")
    work = lifecycle.lock(tx, work_id, token)
    deadline = tx.now + (wait.timeout or getattr(work.policy, f"{wait.kind.status}_timeout"))
    escalate_after = wait.escalate_after or work.policy.escalate_after
    detail = {"ref": wait.ref, "deadline_at": iso(deadline)}
    waiting = lifecycle.move(
        tx,
        work,
        wait.kind.status,
        lifecycle.attributed(
            Stamp(EventType.WAITING_SET, actor, wait.message, detail), work, token
        ),
        waiting_kind=wait.kind,
        waiting_ref=wait.ref,
        deadline_at=deadline,
        escalate_at=escalate_after and tx.now + escalate_after,
        attempt_open=True,
        reply=None,
    )
    known = _known(tx, wait.ref)
    if known and known.early_reply:
        return deliver(tx, waiting, known.early_reply)
    refs.put(tx, wait.ref, RefState.ASKED, work_id)
    return waiting


def reply(tx: Tx, answer: Answer) -> ReplyReceipt:
    if receipt := reply_if_awaited(tx, answer):
        return receipt
    ref = answer.ref
    if ref.startswith(intents.PREFIX):
        raise NotAllowed(f"a reply cannot settle an unknown effect: use {resolving('ID')}")
    known = _known(tx, ref)
    if known is None and ref.startswith(planned.REF_PREFIX):
        raise NotAllowed(f"no plan waits on {quoted(ref)}: see `worklane waiting`")
    if known is None:
        refs.put(tx, ref, RefState.EARLY, None, answer.received(tx.now))
        if answer.reply_id is not None:
            refs.put_receipt(tx, ref, answer.reply_id, None)
        return ReplyReceipt("kept", ref, None)
    if known.state is RefState.ASKED:
        raise WaitOver(f"the wait on {quoted(ref)} is over: see what became of {known.work_id}")
    raise WaitAnswered(f"{quoted(ref)} is already answered, and the first reply stands")


def reply_if_awaited(tx: Tx, answer: Answer, kind: WaitKind | None = None) -> ReplyReceipt | None:
    """Answer the longest wait on the reference. None if this is no repeat and nothing waits."""
    if answer.ref.startswith(intents.PREFIX):
        return None
    tx.lock_name(f"ref:{answer.ref}")
    if answer.reply_id is not None and (seen := refs.receipt(tx, answer.ref, answer.reply_id)):
        return ReplyReceipt("duplicate", answer.ref, seen.work_id)
    waiting = refs.lock_longest_waiting(tx, answer.ref, kind)
    if waiting is None:
        return None
    deliver(tx, waiting, answer.received(tx.now))
    return ReplyReceipt("answered", answer.ref, waiting.work_id)


def deliver(tx: Tx, waiting: Work, reply: Reply) -> Work:
    refs.put(tx, reply.ref, RefState.ANSWERED, waiting.work_id)
    if reply.reply_id is not None:
        refs.put_receipt(tx, reply.ref, reply.reply_id, waiting.work_id)
    stamp = Stamp(EventType.REPLIED, reply.actor, detail=reply.to_json())
    return lifecycle.move(tx, waiting, Status.QUEUED, stamp, "answered", reply=reply)


def resolving(work_id: str) -> str:
    """The way to answer the wait on an unknown effect."""
    return f"`worklane resolve {work_id} STEP --happened` or `--not-happened`"


def forget_unused_replies(tx: Tx, limit: int) -> int:
    return refs.forget_early(tx, tx.now - EARLY_REPLY_KEPT, limit)


def _known(tx: Tx, ref: str) -> refs.Ref | None:
    known = refs.get(tx, ref)
    lapsed = known and known.early_reply and known.updated_at < tx.now - EARLY_REPLY_KEPT
    return None if lapsed else known
