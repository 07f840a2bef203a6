"""Writes observations to the ledger in background threads, so that the host is not blocked.

Every record goes through the spool, even when the ledger is healthy. That keeps one order, and a
record is written only once even if its caller has stopped waiting. One thread fills the spool and
another drains it, so a ledger that hangs blocks only the second thread.
"""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from itertools import islice

from worklane.adapters import observations, spool
from worklane.adapters.observations import Checked, Intake
from worklane.adapters.spool import draining, write_health
from worklane.ledger.rules import claims
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.status import Source
from worklane.model.work import Work
from worklane.settings import Settings, is_url
from worklane.store import Store, Tx
from worklane.store.work import items

log = logging.getLogger("worklane")

STALLED_AFTER = 0.1  # when a caller gives up, a write this many seconds old counts as failed
RETRY_EVERY = 0.5


@dataclass(eq=False)
class Parcel:
    """One observation on its way from memory, through the spool, to the ledger."""

    checked: Checked
    ticket: str = field(default_factory=lambda: os.urandom(6).hex())
    line: bytes = b""
    intake: Intake | None = None  # "spooled" first, and the ledger's answer later
    settled: bool = False


class Courier:
    """Owns the two threads. It belongs to one process: create a new one after a fork."""

    def __init__(
        self, location: str, settings: Settings, open_store: Callable[[], Store], owner: str
    ) -> None:
        self._location, self._settings, self._open_store = location, settings, open_store
        self._folder, self._owner = draining.folder_of(location, settings), owner
        self._changed = threading.Condition()
        self._held: deque[Parcel] = deque()  # not yet on disk
        self._held_bytes = 0
        self._moving = threading.Lock()  # held while records leave memory, for spool or ledger
        self._awaited: dict[str, Parcel] = {}
        self._dropped = 0
        self._spooled = self._replayed = 0  # rounds of filling, and how many of them are drained
        self._spool_down = self._spool_slow = self._behind = self._closed = False
        self._failures = 0
        self._writing_since: float | None = None
        self._reported: str | None = None
        self._next_beat: float | None = None
        self._store: Store | None = None
        for job in (self._fill, self._empty):
            threading.Thread(target=job, name=f"worklane{job.__name__}", daemon=True).start()

    def send(self, checked: Checked, deadline: float | None) -> Intake:
        """Queue an observation, and wait until `deadline` for its result. None does not wait.

        If the ledger has been keeping up, this waits for the ledger. Otherwise it waits only for
        the spool.
        """
        parcel = Parcel(checked)
        parcel.line = spool.encode({**checked.seen.to_json(), "ticket": parcel.ticket})
        with self._changed:
            if self._held_bytes + len(parcel.line) > self._settings.spool.max_bytes:
                self._dropped += 1
                self._changed.notify_all()
                return Intake("dropped")
            self._held.append(parcel)
            self._held_bytes += len(parcel.line)
            self._changed.notify_all()
            if deadline is None:
                return Intake("spooled")
            self._awaited[parcel.ticket] = parcel

            def answered() -> bool:
                hopeless = self._spool_down or self._spool_slow
                return parcel.settled or (self._behind and bool(parcel.intake or hopeless))

            try:
                if not self._changed.wait_for(answered, deadline - time.monotonic()):
                    self._behind = True
                    self._spool_slow = not parcel.intake
            finally:
                del self._awaited[parcel.ticket]
        if not parcel.settled:
            self._report_stall()
        return parcel.intake or Intake("spooled")

    def keep_alive(self) -> None:
        """From now on, regularly record in the ledger that this process is alive."""
        self._next_beat = self._next_beat or time.monotonic() + self._beat_every()

    def flush(self, timeout: float, *, ledger: bool = True) -> bool:
        """Wait until every record is in the ledger, and return whether that is so.

        After a failed write, this waits only until the records are spooled. With `ledger=False`,
        being spooled is enough.
        """
        with self._changed:
            failures = self._failures

            def over() -> bool:
                if self._held:
                    return self._spool_down and self._failures > failures
                return not ledger or self._caught_up() or self._failures > failures

            self._changed.wait_for(over, timeout)
            return not self._held and (self._caught_up() or not ledger)

    def close(self) -> None:
        """Stop the threads. Records not written soon stay in the spool, for the monitor."""
        self.flush(2, ledger=False)
        if not self._reported and not self.flush(1):
            self._report_stall()
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            lost = len(self._held)
        if lost:
            log.error("%d observations are lost: cannot write the ledger or the spool", lost)

    def _caught_up(self) -> bool:
        return self._replayed == self._spooled

    def _fill(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._held or self._dropped or self._closed)
                if self._closed:
                    return
                dropped, self._dropped = self._dropped, 0
            if dropped:
                write_health.note(
                    self._folder, [write_health.operation("spool", "dropped")] * dropped
                )
            try:
                self._spool_held()
            except OSError as error:
                with self._changed:
                    if not self._spool_down:
                        log.warning("cannot write the spool (%s): using memory", error.strerror)
                    self._spool_down = True
                    self._changed.notify_all()
                time.sleep(0.05)

    def _spool_held(self) -> None:
        with self._moving:
            with self._changed:
                parcels = list(islice(self._held, 500))
            lines, limit = [parcel.line for parcel in parcels], self._settings.spool.max_bytes
            fitted = spool.extend(self._folder, lines, limit)
            with self._changed:
                for place, parcel in enumerate(parcels):
                    self._let_go(parcel, Intake("spooled" if place < fitted else "dropped"))
                self._spool_down = self._spool_slow = False
                self._spooled += 1

    def _let_go(self, parcel: Parcel, intake: Intake) -> None:
        """Remove `record`, which is the oldest in memory, and tell its caller where it went."""
        self._held_bytes -= len(self._held.popleft().line)
        if not parcel.settled:
            parcel.intake, parcel.settled = intake, intake.outcome != "spooled"
        self._changed.notify_all()

    def _empty(self) -> None:
        def due() -> bool:
            return self._closed or not self._caught_up() or (self._spool_down and bool(self._held))

        while not self._closed:
            with self._changed:
                woken = self._changed.wait_for(due, self._beat_every() / 3)
            try:
                if woken and not self._closed:
                    self._deliver()
                self._beat()  # after draining, as a drained record sets an older activity time
            except Exception as error:
                self._fail(write_health.category(error))
            self._writing_since = None
        if self._store:
            self._store.close()

    def _deliver(self) -> None:
        with self._changed:
            spooled = self._spooled
            waiting = [parcel for parcel in self._awaited.values() if parcel.intake]
        store = self._connect()
        for batch in draining.drain(store, self._settings, self._folder):
            with self._changed:
                if self._closed:
                    return
                self._writing_since, self._reported = time.monotonic(), None
                for ticket in batch.intakes.keys() & self._awaited.keys():
                    self._settle(self._awaited[ticket], batch.intakes[ticket])
        for parcel in waiting:
            if not parcel.settled:  # another process drained it, or the ledger refused it
                work = store.read(partial(_find, parcel.checked))
                with self._changed:
                    self._settle(parcel, Intake("recorded", work.work_id if work else None))
        while self._spool_down and self._held and not self._closed:
            self._bypass_spool(store)
        with self._changed:
            self._replayed, self._behind, self._reported = spooled, False, None
            self._changed.notify_all()

    def _beat(self) -> None:
        if self._next_beat and time.monotonic() >= self._next_beat and not self._closed:
            self._connect().write(lambda tx: claims.record_activity(tx, self._owner, None))
            self._next_beat = time.monotonic() + self._beat_every()
            if self._reported:
                self._reported = None
                write_health.note(self._folder, [write_health.operation("write", "ok")])

    def _bypass_spool(self, store: Store) -> None:
        """Write the oldest record straight to the ledger, while the spool cannot be written."""
        with self._moving:
            if not (self._spool_down and self._held):
                return
            parcel = self._held[0]
            try:
                intake = store.write(partial(observations.take, checked=parcel.checked))
            except (NotAllowed, InvalidInput):
                intake = Intake("dropped")
            with self._changed:
                self._let_go(parcel, intake)
        outcome = "ok" if intake.work_id else "rejected"
        write_health.note(self._folder, [draining.operation(parcel.checked, outcome)], patience=0)

    def _settle(self, parcel: Parcel, intake: Intake) -> None:
        parcel.intake, parcel.settled = intake, True
        self._changed.notify_all()

    def _connect(self) -> Store:
        if self._store is None:
            # Loading the driver or creating a ledger is slow, but must not count as a stall.
            if is_url(self._location):
                import_module("psycopg")
            if is_url(self._location) or os.path.lexists(self._location):
                self._writing_since = time.monotonic()
            self._store = self._open_store()
        self._writing_since = time.monotonic()
        return self._store

    def _fail(self, category: str) -> None:
        store, self._store, self._writing_since = self._store, None, None
        if store:
            store.close()  # the file may be replaced, or its permissions fixed
        self._report(category, patience=0.5)
        with self._changed:
            self._behind = True
            self._failures += 1
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._closed, RETRY_EVERY)

    def _report_stall(self) -> None:
        with self._changed:  # so that a stall is not reported long after the write succeeded
            since = self._writing_since
            if since and not self._reported and time.monotonic() - since > STALLED_AFTER:
                self._report("slow", patience=0.01)

    def _report(self, category: str, patience: float) -> None:
        """Report a failed write once for each cause, so that retries do not flood the record."""
        if category != self._reported:
            self._reported = category
            failed = write_health.operation("write", "failed", error=category)
            if not write_health.note(self._folder, [failed], patience):
                log.warning("degraded: a write to the ledger failed (%s)", category)

    def _beat_every(self) -> float:
        policies = map(self._settings.policy, Source)
        return min(min(policy.renew_every, policy.activity_fresh / 2) for policy in policies)


def _find(checked: Checked, tx: Tx) -> Work | None:
    return items.find(tx, *checked.draft.identity)
