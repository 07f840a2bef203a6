"""Creates or updates the item for each new, changed or deleted row of a host's table."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from worklane.adapters.observations import Observation, apply
from worklane.adapters.tables.cursor import RowChange, WatchedRow, status_of
from worklane.model.input import values
from worklane.model.status import TERMINAL, WAITING, ClaimMode, Status
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.settings.mirror import MirrorSettings, normalise_status
from worklane.store import Tx
from worklane.store.host_tables import HostRow
from worklane.store.state import mirror_cursors
from worklane.store.work import holders, items

LATE_OUTCOME = "late_outcome"

_DEFAULT_PRIORITY = 3


@dataclass(frozen=True)
class RowRecorder:
    mirror: MirrorSettings
    settings: Settings
    # Names the holder of a row that is already running when it is first seen.
    first_holder: Callable[[MirrorSettings, HostRow], str]

    def record(self, change: RowChange, tx: Tx) -> None:
        watch, row = change
        if watch and row:
            self._changed(tx, watch, row)
        elif watch:
            self._deleted(tx, watch)
        elif row and row.is_work:
            self._new(tx, row)
        elif row:
            self._close_matching(tx, row)

    def _new(self, tx: Tx, row: HostRow) -> None:
        status = status_of(self.mirror, row)
        watch = WatchedRow(row.rowid, row.id, row.run_id, row.created_at, None, None)
        source_id = _text(row.id, self.mirror.id)
        if status is not None:
            watch = watch._replace(item_run_id=self._free_run_id(tx, source_id, row, status))
            if not self._item(tx, watch):
                self._create(tx, watch, row, status)
            self._move(tx, watch, row, status)
        self._update_watch(tx, watch._replace(status=status), row)

    def _changed(self, tx: Tx, watch: WatchedRow, row: HostRow) -> None:
        if watch.status is None:
            return self._new(tx, row)
        status = status_of(self.mirror, row) or watch.status
        if status is not watch.status:
            self._move(tx, watch, row, status)
        return self._update_watch(tx, watch._replace(rowid=row.rowid, status=status), row)

    def _deleted(self, tx: Tx, watch: WatchedRow) -> None:
        mirror_cursors.unwatch(tx, self.mirror.name, watch.key)
        if watch.status and self._item(tx, watch):
            self._observe(tx, watch, status=Status.CANCELLED, summary="its row was deleted")

    def _update_watch(self, tx: Tx, watch: WatchedRow, row: HostRow) -> None:
        if watch.status in TERMINAL or normalise_status(row.status) in self.mirror.final:
            mirror_cursors.unwatch(tx, self.mirror.name, watch.key)
        else:
            mirror_cursors.watch(tx, self.mirror.name, watch.key, watch.dump())

    def _create(self, tx: Tx, watch: WatchedRow, row: HostRow, status: Status) -> None:
        at = min(row.created_at or tx.now, tx.now)
        payload = {name: _storable(value) for name, value in row.payload.items()}
        self._observe(tx, watch, at=at, priority=_priority(row.priority), payload=payload or None)
        if status not in (Status.QUEUED, Status.CANCELLED):
            owner = self.first_holder(self.mirror, row)
            self._observe(tx, watch, at=at, status=Status.RUNNING, owner=owner)

    def _move(self, tx: Tx, watch: WatchedRow, row: HostRow, status: Status) -> None:
        work = self._item(tx, watch)
        if work is None or work.status is status:  # None if it has been pruned
            return
        summary = values.prose(row.summary)
        if work.finished:
            if watch.status and status in TERMINAL:
                late = {"event_type": LATE_OUTCOME, "message": summary}
                self._observe(tx, watch, **late, detail={"status": str(status)})
        elif status in TERMINAL:
            at = min(max(row.finished_at or tx.now, work.status_since), tx.now)
            summary = None if status is Status.DONE else summary or self._end_reason(row)
            self._observe(
                tx, watch, status=status, at=at, summary=summary, owner=self.mirror.holder
            )
        elif not _is_ahead(work, watch, status):
            ref = f"{self.mirror.name}:{work.source_id}" if status in WAITING else None
            self._observe(tx, watch, status=status, owner=self.mirror.holder, ref=ref)

    def _end_reason(self, row: HostRow) -> str | None:
        """Say why the row counts as ended, with the host's own column and value."""
        for column, statuses in self.mirror.overrides.items():
            if normalise_status(row.overrides[column]) in statuses:
                return values.prose(f"{column} is {normalise_status(row.overrides[column])}")
        return values.prose(f"{self.mirror.status} is {normalise_status(row.status)}")

    def _close_matching(self, tx: Tx, row: HostRow) -> None:
        """End the running items that this row answers, as `closed_by` defines."""
        assert self.mirror.closed_by
        wanted = {column: _storable(row.payload[column]) for column in self.mirror.closed_by.match}
        if None in wanted.values():
            return
        at = min(row.created_at or tx.now, tx.now)
        for held in holders.holdings(tx):
            if (held.source_system, held.owner) != (self.mirror.source, self.mirror.holder):
                continue
            work = items.lock(tx, held.work_id)
            if work and _is_answered(work, wanted, at):
                ending = Observation(
                    source=work.source_system,
                    source_id=work.source_id,
                    source_run_id=work.source_run_id,
                    status=Status.DONE,
                    at=max(at, work.status_since),
                    inferred=True,
                )
                apply(tx, ending, self.settings)

    def _free_run_id(self, tx: Tx, source_id: str, row: HostRow, status: Status) -> str | None:
        """Return the row's run id, with `~2`, `~3` … added if deleted rows had the same ids."""
        own = _text(row.run_id, self.mirror.run_id) if self.mirror.run_id else None
        run_id = own
        for n in count(2):
            work = items.find(tx, self.mirror.source, source_id, run_id)
            if not (work and work.finished):
                break
            if row.created_at is None:
                if normalise_status(row.status) not in self.mirror.open_words or status in TERMINAL:
                    break
            elif row.created_at < work.created_at + 0.5:
                break
            run_id = f"{own or ''}~{n}"
        return run_id

    def _item(self, tx: Tx, watch: WatchedRow) -> Work | None:
        found = items.find(tx, self.mirror.source, _text(watch.id, "id"), watch.item_run_id)
        return found and items.lock(tx, found.work_id)

    def _observe(self, tx: Tx, watch: WatchedRow, **fields: Any) -> None:
        observation = Observation(
            source=self.mirror.source,
            source_id=_text(watch.id, "id"),
            source_run_id=watch.item_run_id,
        )
        apply(tx, replace(observation, **fields), self.settings)


def _is_ahead(work: Work, watch: WatchedRow, status: Status) -> bool:
    """Return whether the agent has already reported a later status than the row shows."""
    if watch.status in WAITING or status in WAITING:
        return False
    return work.waiting or (watch.status is None and status is Status.QUEUED)


def _is_answered(work: Work, wanted: dict[str, Any], at: float) -> bool:
    return (
        work.status is Status.RUNNING
        and work.claim_mode is ClaimMode.OBSERVED
        and work.created_at <= at
        and isinstance(work.payload, dict)
        and all(work.payload.get(column) == value for column, value in wanted.items())
    )


def _text(value: Any, column: str) -> str:
    return values.name(str(value) if isinstance(value, float) else value, column)


def _priority(value: Any) -> int:
    try:
        return min(max(int(value), 0), values.MAX_INTEGER)
    except (TypeError, ValueError, OverflowError):
        return _DEFAULT_PRIORITY


def _storable(value: Any) -> Any:
    """Make any value storable: cut long text, and replace what JSON or the ledger cannot hold."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return values.prose(value) if isinstance(value, str) else value
