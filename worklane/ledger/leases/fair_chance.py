"""Decides which lapsed leases may expire. Every process that expires a lease asks here.

A stall of the database is not the death of a holder. So if a stall could be the reason why a lease
has lapsed, its item must first be seen writable for one renewal interval.
"""

import logging
import math
from collections.abc import Collection, Iterable
from functools import partial
from typing import NamedTuple, Self

from worklane.ledger.leases.pauses import PauseDetector, SincePause
from worklane.model.times import Clock
from worklane.model.work import Work
from worklane.store import Store, Tx
from worklane.store.state import named_values
from worklane.store.work import items
from worklane.store.work.holders import Holding
from worklane.store.work.holds import Hold

log = logging.getLogger("worklane")

_USUAL_WAIT = 0.25  # seconds that a write may take on a ledger that is only busy
_HOLD_CHANCE = 2.0  # seconds: a worker tries twice a second to extend an overdue hold


class Term(NamedTuple):
    """A lease from one renewal to the next."""

    work_id: str
    lapses_at: float  # when its grace is over too
    chance: float  # the seconds that a live holder needs to renew
    slack: float  # the shortest stall that can make a live holder's lease lapse

    @classmethod
    def of(cls, held: Work | Holding) -> Self:
        assert held.lease_expires_at is not None
        policy = held.policy
        slack = policy.lease_ttl + policy.grace - policy.renew_every
        return cls(held.work_id, held.lease_expires_at + policy.grace, policy.renew_every, slack)

    @classmethod
    def of_hold(cls, hold: Hold) -> Self:
        return cls(hold.work_id, hold.expires_at, _HOLD_CHANCE, 0)


class FairChance:
    """Keeps, for each lease that a stall may have hit, the time since which it could be renewed.

    `sees_all` says that each look is given every lease. Otherwise nothing is known of a lease
    before its first look.
    """

    def __init__(
        self, store: Store, clock: Clock, *, sees_all: bool = False, assume_no_pause: bool = False
    ) -> None:
        self._store, self._clock = store, clock
        self._sees_all, self._assume_no_pause = sees_all, assume_no_pause
        self._last = SincePause(-math.inf, 0, -math.inf)
        self._writable_since: dict[Term, float] = {}

    def expirable(self, terms: Collection[Term], check: SincePause) -> list[Term]:
        """Look at these leases, and return those that may expire. Call it after each check."""
        lapsed = [term for term in terms if check.now > term.lapses_at]
        # If the write below fails, the watching starts again.
        last, self._last = self._last, SincePause(-math.inf, 0, -math.inf)
        earlier, self._writable_since = self._writable_since, {}
        asked = self._clock.monotonic()
        free = self._store.write(partial(_try_writing, lapsed)) if lapsed else set()
        now = self._clock.monotonic()
        waited = check.waited + now - asked
        unseen = check.monotonic - last.monotonic if self._sees_all else math.inf
        for term in () if self._assume_no_pause else terms:
            since = earlier.get(term)
            if check.now > term.lapses_at and term.work_id not in free:
                since = math.inf
            elif since is None or last.now <= term.lapses_at:
                # A stall may hide between two looks. That counts only until the lease has lapsed,
                # or slow looks would never expire it.
                since = now if unseen > term.slack / 2 else since
            else:
                stalled = waited > max(term.chance / 2, _USUAL_WAIT)
                since = now if stalled else min(since + waited, now)
            if since is not None:
                self._writable_since[term] = since
        self._last = check
        due = [term for term in lapsed if self._has_had_its_chance(term, check, now)]
        # If one of these is here again next time, then it was locked when it was to expire.
        self._writable_since |= dict.fromkeys(due, math.inf)
        return due

    def _has_had_its_chance(self, term: Term, check: SincePause, now: float) -> bool:
        writable_for = now - self._writable_since.get(term, -math.inf)
        return min(check.seconds, writable_for) >= term.chance


class LapsedWatch:
    """For a process that sees a lease only once it has lapsed. Until then it takes no lock."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store, self._clock = store, clock
        self.restart()

    def restart(self) -> None:
        self._pauses = PauseDetector(self._store, self._clock, log)
        self._chance = FairChance(self._store, self._clock)

    def expirable(self, lapsed: Collection[Term]) -> list[Term]:
        if not lapsed:
            self.restart()
            return []
        return self._chance.expirable(lapsed, self._pauses.check())


def _try_writing(terms: Iterable[Term], tx: Tx) -> set[str]:
    """Return the ids of the items that nobody has locked."""
    # A real write, as a full disk or a lost synchronous standby stops only those.
    named_values.put(tx, "last_lapse", str(tx.now))
    return items.not_locked(tx, [term.work_id for term in terms])
