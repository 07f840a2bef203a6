"""Decides which lapsed leases may expire. Every process that expires a lease asks here.

A stall of the database is not the death of a holder. So if a stall could be the reason why a lease
has lapsed, its item must first be seen writable for one renewal interval.
"""

import math
from collections.abc import Collection, Iterable
from functools import partial
from typing import NamedTuple, Self

from worklane.ledger.leases.pauses import SincePause, read_clocks
from worklane.model.policy import Policy
from worklane.model.times import Clock
from worklane.model.work import Work
from worklane.store import Store, Tx
from worklane.store.state import named_values
from worklane.store.work import items
from worklane.store.work.holders import Holding
from worklane.store.work.holds import Hold

_USUAL_WAIT = 0.25  # seconds that a write may take on a ledger that is only busy
_HOLD_CHANCE = 2.0  # seconds: a worker tries twice a second to extend an overdue hold
_NEVER = SincePause(-math.inf, 0, -math.inf)


def slack_of(policy: Policy) -> float:
    """The shortest stall that can make a live holder's lease lapse."""
    return policy.lease_ttl + policy.grace - policy.renew_every


class Term(NamedTuple):
    """A lease from one renewal to the next."""

    work_id: str
    lapses_at: float  # when its grace is over too
    chance: float  # the seconds that a live holder needs to renew
    slack: float

    @classmethod
    def of(cls, held: Work | Holding) -> Self:
        assert held.lease_expires_at is not None
        policy = held.policy
        lapses_at = held.lease_expires_at + policy.grace
        return cls(held.work_id, lapses_at, policy.renew_every, slack_of(policy))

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
        self._last = _NEVER
        self._writable_since: dict[Term, float] = {}

    def expirable(
        self, terms: Collection[Term], check: SincePause, limit: int | None = None
    ) -> list[Term]:
        """Look at these leases, and return those that may expire. Call it after each check.

        `limit` is the most that the caller will expire. The others need no new chance next time.
        """
        overdue = [term for term in terms if check.now > term.lapses_at - term.slack / 2]
        # If the write below fails, the watching starts again.
        last, self._last = self._last, _NEVER
        earlier, self._writable_since = self._writable_since, {}
        asked = self._clock.monotonic()
        locked = self._store.write(partial(_try_writing, overdue)) if overdue else set()
        now = self._clock.monotonic()
        waited, gap = check.waited + now - asked, check.monotonic - last.monotonic
        for term in () if self._assume_no_pause else terms:
            since = earlier.get(term)
            if term.work_id in locked:
                since = math.inf
            elif since == math.inf:
                since = now
            elif since is None or last.now <= term.lapses_at:
                # A stall may hide between two looks. That counts only until the lease has lapsed,
                # or slow looks would never expire it.
                since = now if gap > term.slack / 2 or not self._sees_all else since
            elif waited > max(term.chance / 2, _USUAL_WAIT):
                since = now
            else:
                # Leave out the time in which we waited, or in which we should have looked.
                unseen = gap - max(2 * check.interval, term.chance / 3)
                since = min(since + max(waited, unseen), now)
            if since is not None:
                self._writable_since[term] = since
        self._last = check
        due = [term for term in overdue if self._has_had_its_chance(term, check, now)][:limit]
        # If one of these is here again next time, then it was locked when it was to expire.
        self._writable_since |= dict.fromkeys(due, math.inf)
        return due

    def _has_had_its_chance(self, term: Term, check: SincePause, now: float) -> bool:
        writable_for = now - self._writable_since.get(term, -math.inf)
        return check.now > term.lapses_at and min(check.seconds, writable_for) >= term.chance


class LapsedWatch:
    """For a process that sees a lease only once it has lapsed. Until then it takes no lock."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store, self._clock = store, clock
        self.restart()

    def restart(self) -> None:
        """Call this after a read has failed."""
        self._chance = FairChance(self._store, self._clock)

    def expirable(self, lapsed: Collection[Term], waited: float) -> list[Term]:
        """`waited` is how long it took to read these leases, as some stalls block reads too."""
        chance, asked = self._chance, self._clock.monotonic()
        self.restart()  # in case a write below fails
        if not lapsed:
            return []
        now, monotonic = self._store.write(partial(read_clocks, self._clock))
        check = SincePause(now, math.inf, monotonic, waited + monotonic - asked)
        due, self._chance = chance.expirable(lapsed, check), chance
        return due


def _try_writing(terms: Iterable[Term], tx: Tx) -> set[str]:
    """Return the ids of the items that another transaction has locked."""
    # A real write, as a full disk or a lost synchronous standby stops only those.
    named_values.put(tx, "last_lapse", str(tx.now))
    if not tx.for_share_skip_locked:
        return set()  # SQLite locks no rows, so this write has shown that all are free
    work_ids = [term.work_id for term in terms]
    return set(work_ids) - items.not_locked(tx, work_ids)
