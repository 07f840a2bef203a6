"""Defines the methods of `Ledger` that change one item, as its holder or as an operator.

They are in a base class so that `Lease` can use them without importing `Ledger`, which imports it.
"""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, TypeVar

import worklane
from worklane.ledger.reading import LedgerReader
from worklane.ledger.rules import claims, endings, lifecycle, plan_guards, retries, waits
from worklane.model import failures
from worklane.model.agent.budget import Budget
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import plain_key
from worklane.model.output import redaction, tracebacks
from worklane.model.status import EventType, Status, WaitKind
from worklane.model.times import Clock, Duration
from worklane.model.work import Event, ReplyReceipt, Work
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.work import events

T = TypeVar("T")


class ItemActions(LedgerReader):
    settings: Settings
    _actor: str
    _clock: Clock

    def renew(self, work_id: str, *, token: str) -> Work:
        """Extend the lease, so that it lasts for the policy's `lease_ttl` from now."""
        work_id, token = checked_id(work_id), values.name(token, "token")

        def renew(tx: Tx) -> Work:
            work = lifecycle.lock(tx, work_id, token)
            return claims.renew(tx, work, work.owner or self._actor)

        return self._store.write(renew)

    def wait(
        self,
        work_id: str,
        kind: WaitKind | str,
        ref: str,
        *,
        timeout: Duration | None = None,
        escalate_after: Duration | None = None,
        message: str | None = None,
        token: str | None = None,
    ) -> Work:
        """End the lease, and make the item wait for a reply to `ref`.

        `kind` is "user" or "external". If the reply has already come, the item is queued at once.
        """
        wait = waits.checked(kind, ref, timeout, escalate_after, message)
        return self._act(waits.begin, work_id, token, wait)

    def reply(self, ref: str, value: Any = None, *, reply_id: str | None = None) -> ReplyReceipt:
        """Answer the wait on `ref`, which queues its item. An early reply is kept for a day.

        Raises `WaitAnswered` or `WaitOver` if it is too late. A second reply with the same
        `reply_id` changes nothing.
        """
        answer = waits.new_reply(ref, value, reply_id, self._actor)
        return self._store.write(lambda tx: waits.reply(tx, answer))

    def approve(self, ref: str, *, reply_id: str | None = None) -> ReplyReceipt:
        """Say yes to the request for approval on `ref`. This is a `reply` of True."""
        return self.reply(ref, True, reply_id=reply_id)

    def decline(self, ref: str, *, reply_id: str | None = None) -> ReplyReceipt:
        """Say no to the request for approval on `ref`. This is a `reply` of False."""
        return self.reply(ref, False, reply_id=reply_id)

    def close_out(
        self,
        work_id: str,
        status: Status | str = Status.DONE,
        *,
        summary: str | None = None,
        error_class: str | None = None,
        outputs: Iterable[str] = (),
        result: Any = None,
        token: str | None = None,
    ) -> Work:
        """End the item with `status`, and do not retry it. Repeating a close-out is harmless."""
        reported = endings.report(summary, error_class, outputs, result)
        return self._act(
            endings.close_out, work_id, token, endings.terminal_status(status), reported
        )

    def fail(
        self,
        work_id: str,
        error_class: str | BaseException = "unclassified",
        *,
        summary: str | None = None,
        retry_after: Duration | datetime | None = None,
        token: str | None = None,
    ) -> Work:
        """Record a failure, given as an error class or an exception.

        The item's policy decides whether it is retried or ends as failed. `retry_after` is the
        least time before a retry.
        """
        trace = None
        if isinstance(error := error_class, BaseException):
            failure = failures.classify(error, retries.attempts_by_class(self.get(work_id)))
            error_class, summary = failure.error_class, summary or redaction.text(failure.message)
            trace = tracebacks.capture(error)
            if retry_after is None:
                retry_after = failures.usable_retry_after(failure)
        name, summary = failures.error_class(error_class), values.prose(summary)
        return self._act(retries.fail, work_id, token, name, summary, retry_after, trace)

    def release(self, work_id: str, *, token: str) -> Work:
        """Give up the lease and queue the item again. This uses up no attempt."""
        work_id, token = checked_id(work_id), values.name(token, "token")
        return self._store.write(lambda tx: retries.release(tx, work_id, token))

    def cancel(self, work_id: str, *, summary: str | None = None) -> Work:
        """Cancel the item and its descendants. If it has finished, cancel only its descendants."""
        return self.close_out(work_id, Status.CANCELLED, summary=summary)

    def requeue(self, work_id: str) -> Work:
        """Queue a finished item again, with a full set of retries."""
        work_id = checked_id(work_id)
        return self._store.write(lambda tx: endings.requeue(tx, work_id, self._actor))

    def spending(self, work_id: str) -> "worklane.Spending":
        """What the item and its descendants have spent, and their budget."""
        from worklane.ledger.rules.agent import budgets

        work_id = self.get(work_id).work_id
        return self._store.read(lambda tx: budgets.of_item(tx, work_id, self.settings.prices))

    def set_budget(self, /, work_id: str, **limits: float | str | None) -> "worklane.Spending":
        """Set the limit on `tokens`, on `usd` or on both. None lifts a limit.

        The items that wait on this budget are queued again.
        """
        from worklane.ledger.rules.agent import budgets

        if not limits:
            raise InvalidInput("give the new limit on tokens, on usd, or on both")
        budget, work_id = Budget().updated(limits, "budget"), self.get(work_id).work_id
        checked = {name: getattr(budget, name) for name in map(plain_key, limits)}
        self._store.write(lambda tx: budgets.change(tx, work_id, checked, self._actor))
        return self.spending(work_id)

    def append_event(
        self,
        work_id: str,
        event_type: str,
        *,
        message: str | None = None,
        payload: Any = None,
        token: str | None = None,
    ) -> Event:
        """Add an event of your own to the item's history. It changes no status."""
        event_type = values.name(event_type, "event_type")
        if event_type in tuple(EventType):
            raise InvalidInput(f"{event_type} is one of the ledger's own events: use another name")
        message, payload = values.prose(message), values.json_value(payload, "payload")

        def append(tx: Tx, work_id: str, token: str | None, actor: str) -> Event:
            work = lifecycle.lock(tx, work_id, token)
            plan_guards.check_event(work, event_type)
            actor = (token and work.owner) or actor
            return events.append(tx, work_id, event_type, actor, message, payload)

        return self._act(append, work_id, token)

    def _act(self, operation: Callable[..., T], work_id: str, token: str | None, *rest: Any) -> T:
        work_id, token = checked_id(work_id), values.optional_name(token, "token")
        return self._store.write(lambda tx: operation(tx, work_id, token, self._actor, *rest))


def checked_id(work_id: str) -> str:
    return values.name(work_id, "work_id")
