"""Renews leases in the background while their holders work."""

import logging
import os
import threading
import time
from dataclasses import dataclass

from worklane.ledger.leases.lease import Lease
from worklane.model.errors import LeaseLost, NotFound

log = logging.getLogger("worklane")


@dataclass
class _Timing:
    due: float
    renewed: float


class Renewer:
    """Renews any number of leases from one thread. The thread ends when no lease is left."""

    def __init__(self) -> None:
        self._reset()

    def _reset(self) -> None:
        self._pid = os.getpid()
        self._changed = threading.Condition()
        self._timings: dict[Lease, _Timing] = {}
        self._wakes_at: float | None = None  # None when there is no thread

    def keep(self, lease: Lease) -> None:
        if self._pid != os.getpid():
            self._reset()  # a forked child has no thread, and must not renew for its parent
        now = time.monotonic()
        due = now + lease.work.policy.renew_every
        with self._changed:
            self._timings[lease] = _Timing(due, now)
            if self._wakes_at is None:
                self._wakes_at = due
                threading.Thread(target=self._run, name="worklane-leases", daemon=True).start()
            elif due < self._wakes_at:
                self._changed.notify()

    def drop(self, lease: Lease) -> None:
        if self._pid == os.getpid():
            with self._changed:
                self._timings.pop(lease, None)

    def _run(self) -> None:
        while due := self._wait_for_due():
            for lease, timing in due:
                with lease._lock:
                    if lease.held:
                        self._renew(lease, timing)
                if not lease.held:
                    self.drop(lease)

    def _wait_for_due(self) -> list[tuple[Lease, _Timing]]:
        with self._changed:
            while self._timings:
                now = time.monotonic()
                if due := [
                    (lease, timing) for lease, timing in self._timings.items() if timing.due <= now
                ]:
                    return due
                self._wakes_at = min(timing.due for timing in self._timings.values())
                self._changed.wait(self._wakes_at - now)
            self._wakes_at = None
            return []

    def _renew(self, lease: Lease, timing: _Timing) -> None:
        policy, started = lease.work.policy, time.monotonic()
        try:
            lease.renew()
        except (LeaseLost, NotFound):
            lease.lost = True
        except Exception as error:  # whatever it is, the other leases still need this thread
            log.warning("could not renew the lease on %s: %s", lease.work.work_id, error)
            timing.due = time.monotonic() + min(policy.renew_every, 1)
            # After this long with no renewal, assume that the lease has expired.
            lease.lost = time.monotonic() - timing.renewed > policy.lease_ttl + policy.grace
        else:
            timing.renewed, timing.due = started, started + policy.renew_every
