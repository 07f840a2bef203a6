"""Creates or updates the item for each new, changed or deleted row of a host's table."""

import math
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from worklane.adapters.observations import Observation, apply
from worklane.adapters.tables.cursor import RowChange, WatchedRow
from worklane.adapters.tables.verdicts import Verdict
from worklane.ledger.rules import observed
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

    def record(self, change: RowChange, tx: Tx) -> None:
        watch, row, verdict = change
        if watch and row:
            self._changed(tx, watch, row, verdict)
        elif watch:
            self._deleted(tx, watch)
        elif row and row.is_work:
            self._new(tx, row, verdict)
        elif row:
            self._close_matching(tx, row)

    def _new(self, tx: Tx, row: HostRow, verdict: Verdict) -> None:
        status = verdict.status
        watch = WatchedRow(row.rowid, row.id, row.run_id, row.created_at, None, None)
        source_id = _text(row.id, self.mirror.id)
        if status is not None:
            watch = watch._replace(item_run_id=self._free_run_id(tx, source_id, row, status))
            if not self._item(tx, watch):
                self._create(tx, watch, row, verdict)
            self._move(tx, watch, row, verdict)
        self._update_watch(tx, watch._replace(status=status), row, verdict)

    def _changed(self, tx: Tx, watch: WatchedRow, row: HostRow, verdict: Verdict) -> None:
        if watch.status is None:
            return self._new(tx, row, verdict)
        status = verdict.status or watch.status
        if status is not watch.status:
            self._move(tx, watch, row, verdict)
        if status is Status.QUEUED and (row.available_at or watch.available_at):
            self._delay(tx, watch, row.available_at)
        return self._update_watch(tx, watch._replace(rowid=row.rowid, status=status), row, verdict)

    def _deleted(self, tx: Tx, watch: WatchedRow) -> None:
        mirror_cursors.unwatch(tx, self.mirror.name, watch.key)
        if watch.status and self._item(tx, watch):
            self._observe(tx, watch, status=Status.CANCELLED, summary="its row was deleted")

    def _update_watch(self, tx: Tx, watch: WatchedRow, row: HostRow, verdict: Verdict) -> None:
        word = normalise_status(row.status)
        over = word not in self.mirror.open_words if verdict.left_out else word in self.mirror.final
        if over or watch.status in TERMINAL:
            mirror_cursors.unwatch(tx, self.mirror.name, watch.key)
        else:
            watch = watch._replace(available_at=row.available_at, memo=verdict.memo)
            mirror_cursors.watch(tx, self.mirror.name, watch.key, watch.dump())

    def _create(self, tx: Tx, watch: WatchedRow, row: HostRow, verdict: Verdict) -> None:
        at = min(row.created_at or tx.now, tx.now)
        payload = {name: storable(value) for name, value in row.payload.items()}
        self._observe(tx, watch, at=at, priority=priority_of(row.priority), payload=payload or None)
        if verdict.status is Status.QUEUED:
            if due_at := max(row.available_at or 0, verdict.queued_since or 0):
                self._delay(tx, watch, due_at)
        elif verdict.started and verdict.status is not Status.CANCELLED:
            owner = verdict.holder or self.mirror.holder
            if row.available_at and row.available_at <= min(row.finished_at or tx.now, tx.now):
                at = max(at, row.available_at)
            self._observe(tx, watch, at=at, status=Status.RUNNING, owner=owner)

    def _delay(self, tx: Tx, watch: WatchedRow, due_at: float | None) -> None:
        """Make a queued item due when its row is. With no time, a delay ends now."""
        work = self._item(tx, watch)
        if not work or work.status is not Status.QUEUED:
            return
        if work.available_at is not None:
            observed.set_due(tx, work, max(due_at or 0, min(work.available_at, tx.now)))
        elif due_at and due_at > work.status_since:
            observed.set_due(tx, work, due_at)

    def _move(self, tx: Tx, watch: WatchedRow, row: HostRow, verdict: Verdict) -> None:
        work, status = self._item(tx, watch), verdict.status  # no item if it has been pruned
        if work is None or status is None or work.status is status:
            return
        summary = values.prose(row.summary)
        if work.finished:
            if watch.status and status in TERMINAL:
                late = {"event_type": LATE_OUTCOME, "message": summary}
                self._observe(tx, watch, **late, detail={"status": str(status)})
        elif status in TERMINAL:
            since = work.status_since if work.available_at is None else work.created_at
            at = min(max(row.finished_at or tx.now, since), tx.now)
            summary = None if status is Status.DONE else summary or self._end_reason(row)
            ending = {"summary": verdict.summary or summary, "inferred": verdict.inferred}
            self._observe(tx, watch, status=status, at=at, owner=self.mirror.holder, **ending)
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
        wanted = {column: storable(row.payload[column]) for column in self.mirror.closed_by.match}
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


def priority_of(value: Any) -> int:
    try:
        return min(max(int(value), 0), values.MAX_INTEGER)
    except (TypeError, ValueError, OverflowError):
        return _DEFAULT_PRIORITY


def storable(value: Any) -> Any:
    """Make any value storable: cut long text, and replace what JSON or the ledger cannot hold."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return values.prose(value) if isinstance(value, str) else value
