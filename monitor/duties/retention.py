"""Prunes the finished items that `[retention]` no longer keeps.

The cost of a sweep depends on how much is pruned, and not on how much is kept.
"""

from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice, takewhile
from typing import TYPE_CHECKING

from worklane.ledger.retention import removal
from worklane.ledger.retention.due import Cutoff, Family, ScanPosition
from worklane.monitor.duty import Sweep
from worklane.store import Tx
from worklane.store.admin import unused_rows
from worklane.store.work import items

if TYPE_CHECKING:
    from worklane.settings.retention import RetentionSettings

_PAGE = 200
_PAGES_PER_SWEEP = 10
_REAR_PAGE = 50
_UNUSED_PAGES_PER_SWEEP = 4
_CLEAR_UNUSED_EVERY = 600.0


class Retention:
    def __init__(self) -> None:
        self._pruner: _Pruner | None = None
        self._clearing: Iterator[None] | None = None
        self._cleared_at = 0.0

    def __call__(self, sweep: Sweep) -> int:
        retention = sweep.settings.retention
        if not (retention and retention.rules):
            return 0
        if not self._pruner or self._pruner.retention != retention:
            self._pruner = _Pruner(retention)
        pruned = self._pruner.advance(sweep)
        self._clear_unused_rows(sweep)
        return pruned

    def _clear_unused_rows(self, sweep: Sweep) -> None:
        if not self._clearing and abs(sweep.now - self._cleared_at) >= _CLEAR_UNUSED_EVERY:
            self._clearing = unused_rows.clear(sweep.store, sweep.now, sweep.settings.owner)
            self._cleared_at = sweep.now
        if (
            self._clearing
            and len(list(islice(self._clearing, _UNUSED_PAGES_PER_SWEEP))) < _UNUSED_PAGES_PER_SWEEP
        ):
            self._clearing = None


class _Pruner:
    """Walks over the finished items of each status, oldest first, up to the first that is not due.

    Each status has two walks. The front walk keeps its position, so it sees each item once. The
    rear walk slowly rechecks the items that the front walk could not prune. When the rear walk
    catches up, it becomes the front walk, which corrects the count of items left behind.
    """

    def __init__(self, retention: "RetentionSettings") -> None:
        self.retention = retention
        self._horizon = Cutoff(retention.rules, 0)
        self._fronts = {status: ScanPosition(status) for status in retention.rules}
        self._rears = dict(self._fronts)
        self._rear_statuses = cycle(retention.rules)

    def advance(self, sweep: Sweep) -> int:
        pruned, behind = 0, list(self._fronts)
        for _ in range(_PAGES_PER_SWEEP):
            if behind:
                status = behind.pop(0)
                self._fronts[status], removed = self._step(sweep, self._fronts[status], _PAGE)
                behind += [status] if self._fronts[status].more else []
                pruned += removed
        status = next(self._rear_statuses)
        rear, removed = self._step(sweep, self._rears[status], _REAR_PAGE)
        if not rear.more or rear.after >= self._fronts[status].after:
            self._fronts[status], rear = rear, ScanPosition(status)
        self._rears[status] = rear
        return pruned + removed

    def _step(self, sweep: Sweep, walk: ScanPosition, limit: int) -> tuple[ScanPosition, int]:
        reached, visited, families = sweep.store.read(partial(self._read_page, walk, limit))
        removed = removal.remove(sweep.store, families, self.retention.archive_dir, sweep.now)
        left = visited - {member.work_id for member in removed}
        # Another monitor may have removed these first. They must not count as left behind.
        if missed := left & {member.work_id for family in families for member in family}:
            left -= sweep.store.read(lambda tx: {id for id in missed if not items.get(tx, id)})
        return reached._replace(passed=walk.passed + len(left)), len(removed)

    def _read_page(
        self, walk: ScanPosition, limit: int, tx: Tx
    ) -> tuple[ScanPosition, set[str], list[Family]]:
        horizon = self._horizon
        horizon.now = tx.now
        page = horizon.survey(tx, walk, limit)
        # Walk past items that a wrong clock dated in the future, or they would block later ones.
        visited = list(
            takewhile(lambda e: horizon.is_due(e) or e.finished_at > tx.now, page.endings)
        )
        if len(visited) < len(page.endings):
            reached = walk._replace(after=page.endings[len(visited)].ended_by - 1, more=False)
        else:
            reached = walk._replace(after=page.through, more=page.more)
        return reached, {e.work_id for e in visited}, horizon.families(tx, visited, climb=True)
