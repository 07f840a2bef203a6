"""The holder's handle on running work."""

import threading
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, TypeVar

from worklane.ledger.item_actions import ItemActions
from worklane.ledger.rules import endings
from worklane.model.errors import LeaseLost
from worklane.model.status import Status, WaitKind
from worklane.model.times import Duration
from worklane.model.work import Event, Work

T = TypeVar("T")


class Lease:
    """The right to work on one item. Each call is the `Ledger`'s own, fenced by `token`."""

    def __init__(self, ledger: ItemActions, work: Work, token: str) -> None:
        self.work = work
        self.token = token
        self.lost = False  # True once a call or a background renewal has met LeaseLost
        self._ledger = ledger
        # A background renewal must not cross the holder's close-out, and take it for a loss.
        self._lock = threading.RLock()

    def __repr__(self) -> str:
        return f"<Lease on {self.work.work_id} for {self.work.owner!r}>"

    @property
    def held(self) -> bool:
        """As far as this process knows: it asks the ledger nothing."""
        return not self.lost and self.work.status is Status.RUNNING

    def renew(self) -> Work:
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
        return self._act(self._ledger.fail, error_class, summary=summary, retry_after=retry_after)

    def release(self) -> Work:
        return self._act(self._ledger.release)

    def append_event(
        self, event_type: str, *, message: str | None = None, payload: Any = None
    ) -> Event:
        return self._fenced(self._ledger.append_event, event_type, message=message, payload=payload)

    def _act(self, call: Callable[..., Work], *arguments: Any, **options: Any) -> Work:
        with self._lock:
            self.work = self._fenced(call, *arguments, **options)
            return self.work

    def _fenced(self, call: Callable[..., T], *arguments: Any, **options: Any) -> T:
        with self._lock:
            try:
                return call(self.work.work_id, *arguments, token=self.token, **options)
            except LeaseLost:
                self.lost = self.work.status is Status.RUNNING
                raise
