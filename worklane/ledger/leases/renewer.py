"""Renews leases in the background while their holders work."""

import logging
import math
import os
import random
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

from worklane.ledger.leases.fair_chance import slack_of
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import claims
from worklane.model.errors import Locked
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store import Store, Tx
from worklane.store.work import items

log = logging.getLogger("worklane")

_BATCH = 100
_LOCKED_RETRY = 0.05
_LEAST_CHANCE = 2.0  # seconds, so that one slow answer during a lock does not stop a program
_ANSWER_TIME = 0.25  # seconds that a live server may need to report a lock, after its timeout


@dataclass
class _Kept:
    due: float
    safe_until: float  # no process can expire the lease before this
    timeout: float  # short, to tell a locked ledger from a silent one before the lease is at risk
    lost_when_cut_off: bool
    presumed_lost: bool = False


class Renewer:
    """Renews any number of leases from one thread. The thread ends when no lease is left.

    It stops renewing a lease only when the ledger says that it is gone. After a stall of any
    length, other processes give it time to renew: see `fair_chance.py`.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._reset()

    def _reset(self) -> None:
        self.writing = threading.Lock()  # hold it to keep renewals from starting
        self._pid = os.getpid()
        self._quiet_until = -math.inf
        self._changed = threading.Condition()
        self._kept: dict[Lease, _Kept] = {}
        self._wakes_at: float | None = None  # None when there is no thread
        self._cut_off_at = math.inf  # from this time, we count as cut off from the ledger

    def keep(self, lease: Lease, *, lost_when_cut_off: bool = True) -> None:
        """`lost_when_cut_off` sets `lease.lost` once the lease may have expired unseen."""
        if self._pid != os.getpid():
            self._reset()  # a forked child has no thread, and must not renew for its parent
        now = time.monotonic()
        policy = lease.work.policy
        due, timeout = now + policy.renew_every, min(policy.renew_every, slack_of(policy)) / 4
        with self._changed:
            self._kept[lease] = _Kept(due, _safe_until(lease, now), timeout, lost_when_cut_off)
            if self._wakes_at is None:
                self._wakes_at, self._cut_off_at = due, math.inf
                threading.Thread(target=self._run, name="worklane-leases", daemon=True).start()
            elif due < self._wakes_at:
                self._changed.notify()

    def drop(self, lease: Lease) -> None:
        if self._pid == os.getpid():
            with self._changed:
                self._kept.pop(lease, None)

    def time_left(self, lease: Lease) -> float:
        """Seconds until the lease could expire unseen. It is infinite while the ledger answers."""
        kept, now = self._kept.get(lease), time.monotonic()
        return kept.safe_until - now if kept and now >= self._cut_off_at else math.inf

    def _run(self) -> None:
        while due := self._wait_for_due():
            for lease, kept in list(due.items()):
                if not lease.held and not kept.presumed_lost:
                    self.drop(lease)
                    del due[lease]
            if due:
                self._renew(due)

    def _wait_for_due(self) -> dict[Lease, _Kept]:
        with self._changed:
            while self._kept:
                now = time.monotonic()
                if due := [each for each in self._kept.items() if each[1].due <= now]:
                    return dict(sorted(due, key=lambda each: each[1].due)[:_BATCH])
                self._wakes_at = min(kept.due for kept in self._kept.values())
                self._changed.wait(self._wakes_at - now)
            self._wakes_at = None
            return {}

    def _renew(self, due: dict[Lease, _Kept]) -> None:
        with self._changed:
            timeout = min(kept.timeout for kept in (*self._kept.values(), *due.values()))
        try:
            with self.writing:
                started = time.monotonic()
                if self._store.is_remote:
                    answered_by = started + timeout + max(timeout, _ANSWER_TIME)
                    self._cut_off_at = min(self._cut_off_at, answered_by)
                outcomes = self._store.write_urgent(partial(_renew_all, list(due)), timeout)
        except Locked as error:
            self._report(due, error)
            outcomes, started = dict.fromkeys(due), time.monotonic()
        except Exception as error:  # whatever it is, the leases still need this thread
            self._report(due, error)
            self._retry_later(due)
            return
        for lease, kept in due.items():
            kept.due = time.monotonic() + _LOCKED_RETRY
            renew_every = lease.work.policy.renew_every
            if outcomes.get(lease):
                kept.due, kept.safe_until = started + renew_every, _safe_until(lease, started)
            elif lease in outcomes:  # it is locked, so we will get a fair chance after this
                kept.safe_until = max(kept.safe_until, started + max(renew_every, _LEAST_CHANCE))
            _tell_holder(lease, kept, lease in outcomes, outcomes.get(lease))
        self._cut_off_at = math.inf

    def _retry_later(self, due: dict[Lease, _Kept]) -> None:
        now = time.monotonic()
        self._cut_off_at = min(self._cut_off_at, now)
        for lease, kept in due.items():
            pause = min(lease.work.policy.renew_every / 2, 1)
            kept.due = now + pause * random.random()  # apart, in case one lease causes the error
            if kept.lost_when_cut_off and not lease.lost and now + pause > kept.safe_until:
                kept.presumed_lost = lease.lost = True

    def _report(self, due: Collection[Lease], error: Exception) -> None:
        work, now = next(iter(due)).work, time.monotonic()
        if now >= self._quiet_until:
            others = f" and {len(due) - 1} more" if len(due) > 1 else ""
            log.warning("could not renew the lease on %s%s: %s", work.work_id, others, error)
            self._quiet_until = now + work.policy.renew_every


def _safe_until(lease: Lease, renewed: float) -> float:
    return renewed + lease.work.policy.lease_ttl + lease.work.policy.grace


def _renew_all(leases: list[Lease], tx: Tx) -> dict[Lease, Work | None]:
    """Return the leases that are still held, each with its renewed item, or None if it is locked.

    Waiting for one locked item would let all the other leases lapse.
    """
    keys = [(lease.work.work_id, lease.token) for lease in leases]
    outcomes: dict[Lease, Work | None] = {}
    for lease, key, work in zip(leases, keys, items.lock_held_if_free(tx, keys), strict=True):
        if work:
            outcomes[lease] = claims.renew(tx, work, work.owner or "")
        elif items.is_held(tx, *key):
            outcomes[lease] = None
    return outcomes


def _tell_holder(lease: Lease, kept: _Kept, held: bool, renewed: Work | None) -> None:
    # If the holder is in a call, that call may be what ended the lease. Leave the news to it.
    if not lease._lock.acquire(blocking=False):
        return
    try:
        if lease.work.status is not Status.RUNNING:
            kept.presumed_lost = False
            return
        if not held or kept.presumed_lost:
            lease.lost, kept.presumed_lost = not held, False
        lease.work = renewed or lease.work
    finally:
        lease._lock.release()
