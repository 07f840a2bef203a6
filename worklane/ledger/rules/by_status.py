"""Moves an item to `queued` or `retry_scheduled`, for `Ledger.transition_work`."""

from typing import Any

from worklane.ledger.rules import lifecycle, retries, waits
from worklane.model import failures
from worklane.model.errors import NotAllowed
from worklane.model.input import values
from worklane.model.status import Status
from worklane.model.work import Work, describe
from worklane.store import Tx


def to_queued(tx: Tx, work_id: str, token: str | None, actor: str, value: Any = None) -> Work:
    work = lifecycle.lock(tx, work_id, token)
    if work.finished:
        raise NotAllowed(f"{describe(work)}: only `requeue` brings it back")
    lifecycle.check_move(work, Status.QUEUED)
    if work.waiting_ref:
        reply = waits.new_reply(work.waiting_ref, value, None, actor).received(tx.now)
        return waits.deliver(tx, work, reply)
    return retries.retry_now(tx, work, actor)


def to_retry_scheduled(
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
