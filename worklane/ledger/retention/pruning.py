"""Prunes everything that is due in one call, for `worklane prune`."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from worklane.ledger.retention import error_classes, removal, task_names
from worklane.ledger.retention.due import Cutoff, ScanPosition
from worklane.settings import Settings
from worklane.settings.retention import RetentionSettings
from worklane.store import Store
from worklane.store.admin import pruning, unused_rows

_PAGE = 500


@dataclass(frozen=True)
class Pruned:
    counts: Counter[str]  # by status
    held: int  # due, but still needed


def prune(
    store: Store,
    settings: Settings,
    retention: RetentionSettings,
    *,
    dry_run: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Pruned:
    """Decide what is due first, and only then delete, so that a dry run finds the same items."""
    now, last = store.read(lambda tx: (tx.now, pruning.last_event(tx)))
    horizon, due = Cutoff(retention.rules, now), 0
    for status in retention.rules:
        walk = ScanPosition(status)
        while walk.more and walk.after < last:
            page = store.read(partial(horizon.survey, walk=walk, limit=_PAGE))
            walk = ScanPosition(status, page.through, walk.passed + len(page.endings), page.more)
            due += sum(map(horizon.is_due, page.endings))
    counts: Counter[str] = Counter()
    for status in retention.rules:
        page = pruning.EndingsPage([], 0, True)
        while page.more and page.through < last:
            next_page = partial(pruning.endings, status=status, after=page.through, limit=_PAGE)
            page = store.read(next_page)
            ready = list(filter(horizon.is_due, page.endings))
            families = store.read(partial(horizon.families, due=ready, climb=False))
            if dry_run:
                gone = [member for family in families for member in family]
            else:
                gone = removal.remove(store, families, retention.archive_dir, now)
            counts.update(member.status for member in gone)
            progress(counts.total(), due)
    if not dry_run:
        for _ in unused_rows.clear(store, now, settings.owner):
            time.sleep(removal.PAUSE)
        error_classes.merge_unnamed(store, settings)
        task_names.tidy(store)
    return Pruned(counts, max(due - counts.total(), 0))
