"""Ends items by close-out or cancel, and requeues items that have ended."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from worklane.ledger.rules import lifecycle
from worklane.model import failures, typed
from worklane.model.errors import InvalidInput, LeaseLost, NotAllowed
from worklane.model.input import values
from worklane.model.status import TERMINAL, ClaimMode, EventType, ItemKind, Status
from worklane.model.work import Work, describe
from worklane.store import Tx
from worklane.store.work import items
from worklane.store.work.items import Stamp

# The columns that a close-out reports, with their values when it reports nothing.
_NO_REPORT: dict[str, Any] = {
    "summary": None,
    "error_class": None,
    "outputs": (),
    "result": None,
    "result_types": None,
}


def terminal_status(value: object) -> Status:
    status = Status.parse(value, "status")
    if status not in TERMINAL:
        raise InvalidInput(f"{status} is not an ending: use one of {', '.join(TERMINAL)}")
    return status


def report(
    summary: str | None = None,
    error_class: str | None = None,
    outputs: Iterable[str] = (),
    result: Any = None,
) -> dict[str, Any]:
    """Check what a close-out reports, and return it as columns."""
    refs = _output_refs(outputs) if outputs or isinstance(outputs, str) else ()
    plain, types = typed.dump(result, "result")
    return {
        "summary": values.prose(summary),
        "error_class": None if error_class is None else failures.error_class(error_class),
        "outputs": refs,
        "result": plain,
        "result_types": types,
    }


def _output_refs(outputs: Iterable[str]) -> tuple[str, ...]:
    refs = [outputs] if isinstance(outputs, str) else [*islice(outputs, values.MAX_OUTPUTS + 1)]
    if len(refs) > values.MAX_OUTPUTS:
        raise InvalidInput(f"outputs are over the limit of {values.MAX_OUTPUTS} references")
    return tuple(values.name(ref, "an output") for ref in refs)


def close_out(
    tx: Tx, work_id: str, token: str | None, actor: str, status: Status, reported: dict[str, Any]
) -> Work:
    """End the item. Repeating a close-out changes nothing and is not an error.

    With a token the holder is acting, and without one an operator is.
    """
    work = None if token is None else items.lock_held(tx, work_id, token)
    if work is None:
        work = lifecycle.lock(tx, work_id)
        if (
            token is None
            and status is Status.CANCELLED
            and work.finished
            and lifecycle.cancel_descendants(tx, work, actor)
        ):
            return work
        may_repeat = token is None or items.was_closed_with(tx, work_id, token)
        if may_repeat and _is_repeat(work, status, reported):
            return work
        if token is not None:
            raise lifecycle.lease_lost(work)
    return _close(tx, work, token, actor, status, reported)


def close_held(tx: Tx, work: Work, token: str, status: Status, reported: dict[str, Any]) -> Work:
    """`close_out` for a holder that already has the item's row, which can save reading it again."""
    holder = work.owner or ""
    if closes_alone(work, status):
        try:
            return _close(tx, work, token, holder, status, reported)
        except LeaseLost:
            pass  # it may be a repeat
    return close_out(tx, work.work_id, token, holder, status, reported)


def closes_alone(work: Work, status: Status) -> bool:
    """Whether the close-out affects no other item, so that one update checked by token does it."""
    linked = work.key or work.parent_id or work.claim_mode is ClaimMode.PLANNED
    linked = linked or work.kind is not ItemKind.PLAIN  # its open waits end with it
    return work.status is Status.RUNNING and status is not Status.CANCELLED and not linked


def _close(
    tx: Tx, work: Work, token: str | None, actor: str, status: Status, reported: dict[str, Any]
) -> Work:
    # The result is left out of the event: it can be large, and the row has it.
    detail = {name: reported[name] for name in ("error_class", "outputs") if reported[name]}
    stamp = Stamp(EventType.CLOSE_OUT, actor, reported["summary"], detail)
    stamp = lifecycle.attributed(stamp, work, token)
    reason = reported["error_class"] if status is Status.FAILED else None
    closed = lifecycle.move(tx, work, status, stamp, reason, closed_with=token, **reported)
    if status is Status.CANCELLED:
        lifecycle.cancel_descendants(tx, closed, stamp.actor)
    elif status is Status.DONE and closed.key and closed.task:
        from worklane.ledger.rules.agent import inbox

        inbox.pass_on_unread(tx, closed)
    return closed


def _is_repeat(work: Work, status: Status, reported: dict[str, Any]) -> bool:
    """Whether this close-out reports only what is already recorded."""
    if work.status is status is Status.CANCELLED:
        return True  # two people may cancel, each for a reason of their own
    return work.status is status and all(
        value in (_NO_REPORT[name], vars(work).get(name)) for name, value in reported.items()
    )


def requeue(tx: Tx, work_id: str, actor: str, by_plan: bool = False) -> Work:
    """Queue a finished item again, with a full set of retries.

    Children that its handler spawned, and that were cancelled when it ended, are requeued too.
    """
    work = lifecycle.lock(tx, work_id)
    if not work.finished:
        raise NotAllowed(f"{describe(work)}: only finished work can be requeued")
    if work.parent_id and not items.get(tx, work.parent_id):
        raise NotAllowed(f"the parent of {work.work_id} has been pruned: submit it as new work")
    work = _requeue_one(tx, work, actor, by_plan)
    parents = [work]
    while parents:
        parents += _requeue_children(tx, parents.pop(), actor)
    return work


def _requeue_children(tx: Tx, parent: Work, actor: str) -> Iterator[Work]:
    """Requeue the spawned children that were cancelled with `parent`.

    A replay of the parent's handler does not spawn them again.
    """
    cancelled_with_parent = lifecycle.PARENT_CANCELLED, lifecycle.PARENT_ENDED
    for child in items.children(tx, parent.work_id) if parent.kind is ItemKind.JOURNALED else ():
        if (
            child.on_parent_end
            and (child := lifecycle.lock(tx, child.work_id)).finished
            and child.status_reason in cancelled_with_parent
        ):
            from worklane.store.views import browsing

            cancel = browsing.last_changes(tx, [child.work_id])[child.work_id]
            due = (cancel.payload or {}).get("delayed_until", 0)
            delay = {"available_at": due, "status_since": due} if due > tx.now else {}
            yield _requeue_one(tx, child, actor, False, **delay)


def _requeue_one(tx: Tx, work: Work, actor: str, by_plan: bool, **delay: float) -> Work:
    # Whoever reserved the item is gone, so anyone may claim it now.
    mode = ClaimMode.OPEN if work.claim_mode is ClaimMode.RESERVED else work.claim_mode
    detail = {"attempt": work.attempt_count + 1, "previous_result": work._plain().result}
    detail = {name: value for name, value in detail.items() if value is not None}
    return lifecycle.move(
        tx,
        work._with({"claim_mode": mode}),
        Status.QUEUED,
        Stamp(EventType.REQUEUED, actor, None, detail, by_plan),
        "requeued",
        claim_mode=mode,
        requeue_count=work.requeue_count + 1,
        attempt_base=work.attempt_count,
        attempt_open=False,
        reply=None,
        **_NO_REPORT,
        **delay,
    )
