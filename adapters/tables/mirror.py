"""Runs one mirror: reads the host's table, then commits the changes together with the cursor."""

import logging
from collections.abc import Callable
from functools import partial

from worklane.adapters.tables import cursor
from worklane.adapters.tables.cursor import MirrorCursor, RowChange, Scan, WatchedRow
from worklane.adapters.tables.rows import RowRecorder
from worklane.adapters.tables.verdicts import Judge, Sighting, by_columns
from worklane.ledger.rules import claims
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.output.text import quoted
from worklane.model.status import Status
from worklane.settings import Settings
from worklane.settings.mirror import MirrorSettings
from worklane.store import Store, Tx, host_tables
from worklane.store.admin import pruning
from worklane.store.base import all_or_none
from worklane.store.host_tables import HostRow, HostTable, HostUnreadable
from worklane.store.state import mirror_cursors
from worklane.store.work import items

log = logging.getLogger("worklane.monitor")

# Every step rereads all watched rows, so a pass limits both its steps and those row reads.
STEPS_PER_PASS = 20
ROW_READS_PER_PASS = 50_000

_WARNINGS_KEPT = 100


class Mirror:
    def __init__(
        self, mirror: MirrorSettings, settings: Settings, judge: Judge = by_columns
    ) -> None:
        self.settings = mirror
        self.behind = False  # the last pass left rows for the next
        self.read_error: str | None = None  # why the last pass could not read the host
        self._row_recorder, self._judge = RowRecorder(mirror, settings), judge
        self._warned: set[str] = set()

    def follow(self, store: Store, now: float) -> int:
        """Make one bounded pass, and return the number of changes recorded.

        If the host's table cannot be read, that is logged and not raised.
        """
        recorded = row_reads = 0
        try:
            for _ in range(STEPS_PER_PASS):
                changes, watched = self._step(store, now)
                recorded, row_reads = recorded + changes, row_reads + watched
                if not self.behind or row_reads > ROW_READS_PER_PASS:
                    break
        except HostUnreadable as error:
            if self.read_error != str(error):
                log.warning("mirror %s: %s", quoted(self.settings.name), error)
            self.read_error, self.behind = str(error), False
        else:
            if self.read_error:
                log.info("mirror %s: working again", quoted(self.settings.name))
            self.read_error = None
        return recorded

    def adopt(
        self, store: Store, now: float, pick: Callable[[HostTable], HostRow | None]
    ) -> HostRow | None:
        """Return the row that `pick` finds, and give it an item if the first pass left it out."""

        def read(table: HostTable) -> RowChange | None:
            row = pick(table)
            if row is None:
                return None
            return RowChange(None, row, self._judge(Sighting(self.settings, table, row, now)))

        def record(change: RowChange, tx: Tx) -> None:
            assert change.row
            source = self.settings.source
            pruned = (change.row.created_at or now) <= pruning.pruned_up_to(tx, source)
            if not (pruned or items.find(tx, source, str(change.row.id), None)):
                self._row_recorder.record(change, tx)

        if (change := host_tables.read(self.settings, read)) is None:
            return None
        store.write(partial(record, change))
        return change.row

    def _step(self, store: Store, now: float) -> tuple[int, int]:
        mirror = self.settings
        stored, listed, pruned = store.read(
            lambda tx: (
                mirror_cursors.place(tx, mirror.name),
                mirror_cursors.watches(tx, mirror.name),
                pruning.pruned_up_to(tx, mirror.source),
            )
        )
        previous = None if stored is None else MirrorCursor.load(stored)
        watches = sorted(map(WatchedRow.load, listed), key=lambda watch: watch.rowid)
        found = host_tables.read(
            mirror, partial(cursor.scan, mirror, previous, watches, now, pruned, self._judge)
        )
        self.behind = found.more
        for column in sorted(found.absent - mirror.overrides.keys()):
            self._warn(f"there is no column {quoted(column)}, so it reads as null")
        # If the mirror names no owner, a running row is the only sign that the host is alive.
        alive = mirror.owner is None and any(w.status is Status.RUNNING for w in watches)
        if not (found.changes or found.cursor != previous or alive):
            return 0, len(watches)
        refusals = store.write(partial(self._commit, stored, found))
        if refusals is None:
            self.behind = True
            return 0, len(watches)
        for refusal in refusals:
            self._warn(f"a row was passed over, as {refusal}")
        for _, row, verdict in found.changes:
            if row and row.is_work and verdict.status is None and not verdict.left_out:
                self._warn(f"statuses has no entry for {quoted(row.status)}: add one")
        return len(found.changes) - len(refusals), len(watches)

    def _commit(self, stored: str | None, found: Scan, tx: Tx) -> list[str] | None:
        """Return the reason for each refused row, or None if another process committed first."""
        mirror, refusals = self.settings, []
        if not mirror_cursors.move(tx, mirror.name, stored, found.cursor.next().dump()):
            return None
        if mirror.owner is None:
            claims.record_activity(tx, mirror.holder, None)
        for change in found.changes:
            try:
                all_or_none(tx, partial(self._row_recorder.record, change))
            except (InvalidInput, NotAllowed) as error:
                refusals.append(str(error).partition(": ")[0])  # the rest may quote the row
                if change.watch:
                    mirror_cursors.unwatch(tx, mirror.name, change.watch.key)
        return refusals

    def _warn(self, problem: str) -> None:
        if problem not in self._warned and len(self._warned) < _WARNINGS_KEPT:
            self._warned.add(problem)
            log.warning("mirror %s: %s", quoted(self.settings.name), problem)
