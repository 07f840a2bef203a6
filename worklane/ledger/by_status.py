"""`Ledger.transition_work`: from the status wanted to the operation that leads there."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from worklane.ledger.lease import Lease
from worklane.ledger.rules import lifecycle, retries, waits
from worklane.model import failures
from worklane.model.errors import NotAllowed
from worklane.model.input import values
from worklane.model.status import TERMINAL, WAITING, Status
from worklane.model.work import Work
from worklane.store import Tx

if TYPE_CHECKING:
    from worklane.ledger.api import Ledger


def transition(ledger: Ledger, work_id: str, to: Status, options: dict[str, Any]) -> Work | Lease:
    if to in TERMINAL:
        return ledger.close_out(work_id, to, **options)
    if to in WAITING:
        return ledger.wait(work_id, to.removeprefix("waiting_"), **options)
    if to is Status.RUNNING:
        take = ledger.resume if ledger.get(work_id).waiting else ledger.claim
        lease = take(work_id, **options)
        assert lease is not None  # a claim by id raises instead
        return lease
    token = options.pop("token", None)
    operation = _queue if to is Status.QUEUED else _retry
    return ledger._act(lambda *common: operation(*common, **options), work_id, token)


def _queue(tx: Tx, work_id: str, token: str | None, actor: str, value: Any = None) -> Work:
    work = lifecycle.lock(tx, work_id, token)
    if work.finished:
        raise NotAllowed(f"{lifecycle.describe(work)}: only `requeue` brings it back")
    lifecycle.check_move(work, Status.QUEUED)
    if work.waiting_ref:
        reply = waits.answer(work.waiting_ref, value, None, actor).received(tx.now)
        return waits.deliver(tx, work, reply)
    return retries.retry_now(tx, work, actor)


def _retry(
    tx: Tx,
    work_id: str,
    token: str | None,
    actor: str,
    error_class: str = "unavailable",
    summary: str | None = None,
    retry_after: Any = None,
) -> Work:
    work, word = lifecycle.lock(tx, work_id, token), failures.error_class(error_class)
    lifecycle.check_move(work, Status.RETRY_SCHEDULED)
    if not retries.will_retry(work, word):
        raise NotAllowed(f"the policy of {work_id} allows no further retry for {word}: fail it")
    return retries.fail(tx, work_id, token, actor, word, values.prose(summary), retry_after)
