"""Defines `Lease`, through which a holder renews, ends or gives up its item."""

import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any, TypeVar

from worklane.ledger.item_actions import ItemActions
from worklane.ledger.rules import endings
from worklane.model import outside_runs
from worklane.model.errors import LeaseLost
from worklane.model.status import Status, WaitKind
from worklane.model.times import Duration
from worklane.model.work import Event, Work
from worklane.store import reentry

T = TypeVar("T")


def has_lease(work: Work) -> bool:
    """Whether someone holds the item. An outside run keeps its lease while it awaits approval."""
    return work.status is Status.RUNNING or outside_runs.is_paused(work)


class Lease:
    """The right to work on one item. `work` is the item, as the last call left it.

    Each method acts like the `Ledger` method of the same name, called with this `token`. It raises
    `LeaseLost` if the lease is gone, for example because it expired or the item was cancelled.
    """

    def __init__(self, ledger: ItemActions, work: Work, token: str) -> None:
        self.work = work
        self.token = token
        self.lost = False  # True once a call or a background renewal finds the lease gone
        self._ledger = ledger
        # Without this lock, a background renewal during a close-out would report a lost lease.
        self._lock = threading.RLock()

    def __repr__(self) -> str:
        return f"<Lease on {self.work.work_id} for {self.work.owner!r}>"

    @property
    def held(self) -> bool:
        """Whether the lease is still held, as far as this process knows. No query is made."""
        return not self.lost and has_lease(self.work)

    def renew(self) -> Work:
        """Extend the lease, so that it lasts for the policy's `lease_ttl` from now."""
        return self._act(self._ledger.renew)

    def close_out(
        self,
        status: Status | str = Status.DONE,
        *,
        summary: str | None = None,
        error_class: str | None = None,
        outputs: Iterable[str] = (),
        result: Any = None,
    ) -> Work:
        """End the item with `status`, and do not retry it. Repeating a close-out is harmless."""
        reported = endings.report(summary, error_class, outputs, result)
        ending, store = endings.terminal_status(status), self._ledger._store

        def close(_: str, token: str) -> Work:
            write = store.write_single if endings.closes_alone(self.work, ending) else store.write
            return write(lambda tx: endings.close_held(tx, self.work, token, ending, reported))

        return self._act(close)

    def wait(
        self,
        kind: WaitKind | str,
        ref: str,
        *,
        timeout: Duration | None = None,
        escalate_after: Duration | None = None,
        message: str | None = None,
    ) -> Work:
        """End the lease, and make the item wait for a reply to `ref`.

        `kind` is "user" or "external". If the reply has already come, the item is queued at once.
        """
        return self._act(
            self._ledger.wait,
            kind,
            ref,
            timeout=timeout,
            escalate_after=escalate_after,
            message=message,
        )

    def fail(
        self,
        error_class: str | BaseException = "unclassified",
        *,
        summary: str | None = None,
        retry_after: Duration | datetime | None = None,
    ) -> Work:
        """Record a failure, given as an error class or an exception.

        The item's policy decides whether it is retried or ends as failed. `retry_after` is the
        least time before a retry.
        """
        return self._act(self._ledger.fail, error_class, summary=summary, retry_after=retry_after)

    def release(self) -> Work:
        """Give up the lease and queue the item again. This uses up no attempt."""
        return self._act(self._ledger.release)

    def append_event(
        self, event_type: str, *, message: str | None = None, payload: Any = None
    ) -> Event:
        """Add an event of your own to the item's history. It changes no status."""
        append = self._ledger.append_event
        with self._turn():
            return self._fenced(append, event_type, message=message, payload=payload)

    def _act(self, call: Callable[..., Work], *arguments: Any, **options: Any) -> Work:
        with self._turn():
            work = self._fenced(call, *arguments, **options)
            # A signal handler may have ended the lease just after a renewal was stored.
            if has_lease(self.work) or not has_lease(work):
                self.work = work
            return self.work

    def _fenced(self, call: Callable[..., T], *arguments: Any, **options: Any) -> T:
        try:
            return call(self.work.work_id, *arguments, token=self.token, **options)
        except LeaseLost:
            self.lost = has_lease(self.work)
            raise

    def _turn(self) -> AbstractContextManager[object]:
        # Check first. Another thread may hold the lock, and wait for the very write that a
        # signal handler has interrupted.
        reentry.refuse_inside_write(self._ledger._store)
        return self._lock
