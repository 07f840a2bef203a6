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
class _PendingRecord:
    """One observation on its way from memory, through the spool, to the ledger."""

    checked: Checked
    ticket: str = field(default_factory=lambda: os.urandom(6).hex())
    line: bytes = b""
    intake: Intake | None = None  # "spooled" first, and the ledger's answer later
    settled: bool = False


class BackgroundWriter:
    """Owns the two threads. It belongs to one process: create a new one after a fork."""

    def __init__(
        self, location: str, settings: Settings, open_store: Callable[[], Store], owner: str
    ) -> None:
        self._location, self._settings, self._open_store = location, settings, open_store
        self._folder, self._owner = draining.folder_of(location, settings), owner
        self._changed = threading.Condition()
        self._in_memory: deque[_PendingRecord] = deque()  # not yet on disk
        self._bytes_in_memory = 0
        self._moving = threading.Lock()  # held while records leave memory, for spool or ledger
        self._awaited: dict[str, _PendingRecord] = {}
        self._dropped = 0
        self._spooled = self._drained = 0  # rounds of filling, and how many of them are drained
        self._spool_down = self._spool_slow = self._behind = self._closed = False
        self._failures = 0
        self._writing_since: float | None = None
        self._reported: str | None = None
        self._next_heartbeat: float | None = None
        self._store: Store | None = None
        for job in (self._fill, self._drain):
            threading.Thread(target=job, name=f"worklane{job.__name__}", daemon=True).start()

    def send(self, checked: Checked, deadline: float | None) -> Intake:
        """Queue an observation, and wait until `deadline` for its result. None does not wait.

        If the ledger has been keeping up, this waits for the ledger. Otherwise it waits only for
        the spool.
        """
        record = _PendingRecord(checked)
        record.line = spool.encode({**checked.observation.to_json(), "ticket": record.ticket})
        with self._changed:
            if self._bytes_in_memory + len(record.line) > self._settings.spool.max_bytes:
                self._dropped += 1
                self._changed.notify_all()
                return Intake("dropped")
            self._in_memory.append(record)
            self._bytes_in_memory += len(record.line)
            self._changed.notify_all()
            if deadline is None:
                return Intake("spooled")
            self._awaited[record.ticket] = record

            def answered() -> bool:
                spool_failing = self._spool_down or self._spool_slow
                return record.settled or (self._behind and bool(record.intake or spool_failing))

            try:
                if not self._changed.wait_for(answered, deadline - time.monotonic()):
                    self._behind = True
                    self._spool_slow = not record.intake
            finally:
                del self._awaited[record.ticket]
        if not record.settled:
            self._report_stall()
        return record.intake or Intake("spooled")

    def keep_alive(self) -> None:
        """From now on, regularly record in the ledger that this process is alive."""
        self._next_heartbeat = self._next_heartbeat or time.monotonic() + self._heartbeat_interval()

    def flush(self, timeout: float, *, ledger: bool = True) -> bool:
        """Wait until every record is in the ledger, and return whether that is so.

        After a failed write, this waits only until the records are spooled. With `ledger=False`,
        being spooled is enough.
        """
        with self._changed:
            failures = self._failures

            def finished() -> bool:
                if self._in_memory:
                    return self._spool_down and self._failures > failures
                return not ledger or self._caught_up() or self._failures > failures

            self._changed.wait_for(finished, timeout)
            return not self._in_memory and (self._caught_up() or not ledger)

    def close(self) -> None:
        """Stop the threads. Records not written soon stay in the spool, for the monitor."""
        self.flush(2, ledger=False)
        if not self._reported and not self.flush(1):
            self._report_stall()
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            lost = len(self._in_memory)
        if lost:
            log.error("%d observations are lost: cannot write the ledger or the spool", lost)

    def _caught_up(self) -> bool:
        return self._drained == self._spooled

    def _fill(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._in_memory or self._dropped or self._closed)
                if self._closed:
                    return
                dropped, self._dropped = self._dropped, 0
            if dropped:
                write_health.note_dropped(self._folder, dropped)
            try:
                self._spool_from_memory()
            except OSError as error:
                with self._changed:
                    if not self._spool_down:
                        log.warning("cannot write the spool (%s): using memory", error.strerror)
                    self._spool_down = True
                    self._changed.notify_all()
                time.sleep(0.05)

    def _spool_from_memory(self) -> None:
        with self._moving:
            with self._changed:
                records = list(islice(self._in_memory, 500))
            lines, limit = [record.line for record in records], self._settings.spool.max_bytes
            fitted = spool.extend(self._folder, lines, limit)
            with self._changed:
                for index, record in enumerate(records):
                    self._dequeue(record, Intake("spooled" if index < fitted else "dropped"))
                self._spool_down = self._spool_slow = False
                self._spooled += 1

    def _dequeue(self, record: _PendingRecord, intake: Intake) -> None:
        """Remove `record`, which is the oldest in memory, and tell its caller where it went."""
        self._bytes_in_memory -= len(self._in_memory.popleft().line)
        if not record.settled:
            record.intake, record.settled = intake, intake.outcome != "spooled"
        self._changed.notify_all()

    def _drain(self) -> None:
        def due() -> bool:
            must_bypass = self._spool_down and bool(self._in_memory)
            return self._closed or not self._caught_up() or must_bypass

        while not self._closed:
            with self._changed:
                woken = self._changed.wait_for(due, self._heartbeat_interval() / 3)
            try:
                if woken and not self._closed:
                    self._deliver()
                self._heartbeat()  # after draining, as a drained record sets an older activity time
            except Exception as error:
                self._fail(write_health.category(error))
            self._writing_since = None
        if self._store:
            self._store.close()

    def _deliver(self) -> None:
        with self._changed:
            spooled = self._spooled
            waiting = [record for record in self._awaited.values() if record.intake]
        store = self._connect()
        for batch in draining.drain(store, self._settings, self._folder):
            with self._changed:
                if self._closed:
                    return
                self._writing_since, self._reported = time.monotonic(), None
                for ticket in batch.intakes.keys() & self._awaited.keys():
                    self._settle(self._awaited[ticket], batch.intakes[ticket])
        for record in waiting:
            if not record.settled:  # another process drained it, or the ledger refused it
                work = store.read(partial(_find, record.checked))
                with self._changed:
                    self._settle(record, Intake("recorded", work.work_id if work else None))
        while self._spool_down and self._in_memory and not self._closed:
            self._bypass_spool(store)
        with self._changed:
            self._drained, self._behind, self._reported = spooled, False, None
            self._changed.notify_all()

    def _heartbeat(self) -> None:
        if self._next_heartbeat and time.monotonic() >= self._next_heartbeat and not self._closed:
            self._connect().write(lambda tx: claims.record_activity(tx, self._owner, None))
            self._next_heartbeat = time.monotonic() + self._heartbeat_interval()
            if self._reported:
                self._reported = None
                write_health.record(self._folder, [write_health.operation("write", "ok")])

    def _bypass_spool(self, store: Store) -> None:
        """Write the oldest record straight to the ledger, while the spool cannot be written."""
        with self._moving:
            if not (self._spool_down and self._in_memory):
                return
            record = self._in_memory[0]
            try:
                intake = store.write(partial(observations.take, checked=record.checked))
            except (NotAllowed, InvalidInput):
                intake = Intake("dropped")
            with self._changed:
                self._dequeue(record, intake)
        outcome = "ok" if intake.work_id else "rejected"
        write_health.record(self._folder, [draining.operation(record.checked, outcome)], timeout=0)

    def _settle(self, record: _PendingRecord, intake: Intake) -> None:
        record.intake, record.settled = intake, True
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
        self._report(category, timeout=0.5)
        with self._changed:
            self._behind = True
            self._failures += 1
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._closed, RETRY_EVERY)

    def _report_stall(self) -> None:
        with self._changed:  # so that a stall is not reported long after the write succeeded
            since = self._writing_since
            if since and not self._reported and time.monotonic() - since > STALLED_AFTER:
                self._report("slow", timeout=0.01)

    def _report(self, category: str, timeout: float) -> None:
        """Report a failed write once for each cause, so that retries do not flood the record."""
        if category != self._reported:
            self._reported = category
            failed = write_health.operation("write", "failed", error=category)
            if not write_health.record(self._folder, [failed], timeout):
                log.warning("degraded: a write to the ledger failed (%s)", category)

    def _heartbeat_interval(self) -> float:
        policies = map(self._settings.policy, Source)
        return min(min(policy.renew_every, policy.activity_fresh / 2) for policy in policies)


def _find(checked: Checked, tx: Tx) -> Work | None:
    return items.find(tx, *checked.draft.identity)
