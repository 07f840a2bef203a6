"""Decides whether a program that runs under a lease must be stopped."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from worklane.ledger.api import Ledger
from worklane.ledger.leases.fair_chance import Term
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import lifecycle
from worklane.model.errors import NotFound, StorageError
from worklane.model.status import EventType, Status
from worklane.model.work import describe
from worklane.store import Tx
from worklane.store.work import events, items

_CHECK_EVERY = 0.1
_TIMEOUT_LEEWAY = 1.0  # seconds for the ledger to confirm an execution timeout

# The events by which a holder gives up its own lease.
_HOLDER_EVENTS = (EventType.WAITING_SET, EventType.CLOSE_OUT, EventType.RETRY_SCHEDULED,
                 EventType.LEASE_RELEASED)  # fmt: skip


class LeaseChecker:
    """The program must stop if its lease was taken away, or could be without our hearing of it.

    It may run on if it gave up the lease itself, by using its token to wait or to close out, unless
    someone else then cancels the item.
    """

    def __init__(self, ledger: Ledger, lease: Lease, enforce_deadline: Callable[[], None]) -> None:
        self.given_up = False
        self._ledger, self._lease, self._enforce_deadline = ledger, lease, enforce_deadline
        self._claimed = work = lease.work
        self._overdue = False
        allowed = math.inf if work.deadline_at is None else work.deadline_at - work.status_since
        self._timeout_at = time.monotonic() + allowed
        self._slack = Term.of(work).slack
        self._asking = threading.Lock()
        self._answer: str | Exception | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Ask the ledger from a thread, so that a silent ledger delays no signal and no stop."""
        done = threading.Event()

        def watch() -> None:
            while not self._answer and not done.wait(_CHECK_EVERY):
                try:
                    with self._asking:
                        self._answer = self.ask_ledger()
                except Exception as error:
                    self._answer = error

        threading.Thread(target=watch, name="worklane-run", daemon=True).start()
        try:
            yield
        finally:
            done.set()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Start no transaction. If we were suspended during one, it would keep its locks."""
        with self._asking, self._ledger._renewer.writing:
            yield

    @property
    def ledger_answered(self) -> bool:
        """Whether the reason to stop came from the ledger, and not from its silence."""
        return isinstance(self._answer, str)

    def time_to_kill(self) -> float:
        """Seconds within which the program must be gone, or it could overlap with a retry."""
        return max(self._ledger._renewer.time_left(self._lease) - min(self._slack / 4, 1), 0)

    def reason_to_stop(self, kill_after: float) -> str | None:
        """What is known so far. This never waits for the ledger."""
        if isinstance(self._answer, Exception):
            raise self._answer
        if self._answer or self.given_up:
            return self._answer
        if time.monotonic() > self._timeout_at + _TIMEOUT_LEEWAY:
            return self._timed_out()
        if self.time_to_kill() <= min(kill_after, self._slack / 2):
            return f"the lease on {self._claimed.work_id} could not be renewed"
        return None

    def ask_ledger(self) -> str | None:
        """Return a reason to stop, or None if there is none or the ledger does not answer."""
        try:
            reason = self._ledger._store.read(self._check_ledger)
            if self._overdue and not reason and not self.given_up:
                self._enforce_deadline()
                reason = self._ledger._store.read(self._check_ledger)
        except NotFound:
            return None if self.given_up else f"{self._claimed.work_id} is gone from the ledger"
        except StorageError:
            reason = None
        return reason or (self._timed_out() if self._overdue and not self.given_up else None)

    def _timed_out(self) -> str:
        return f"{self._claimed.work_id} is past its execution timeout"

    def _check_ledger(self, tx: Tx) -> str | None:
        work_id, token = self._claimed.work_id, self._lease.token
        if items.is_held(tx, work_id, token):
            deadline = self._claimed.deadline_at
            self._overdue = deadline is not None and deadline <= tx.now
            return None
        work = lifecycle.found(items.get(tx, work_id), work_id)
        self.given_up = self.given_up or self._ended_by_holder(tx)
        if not self.given_up:
            described = describe(work)
            return described if work.finished else f"its lease is lost and {described}"
        cancelled = work.status is Status.CANCELLED
        by_another = cancelled and not items.was_closed_with(tx, work_id, token)
        return describe(work) if by_another else None

    def _ended_by_holder(self, tx: Tx) -> bool:
        """Return whether the program itself gave up the lease.

        This reads the first status change after our claim, as the item may have changed since.
        """
        claimed_at = self._claimed.status_since
        changes = (event for event in events.of_work(tx, self._claimed.work_id) if event.to_status)
        for change in changes:
            if change.to_status is Status.RUNNING and change.created_at == claimed_at:
                end = next(changes)
                return (
                    end.event_type in _HOLDER_EVENTS
                    and end.actor == self._claimed.owner
                    and not {"operator", "cancelled_with"} & set(end.payload or ())
                )
        return False
