"""Prunes all that is due at once, for `worklane prune`. The daemon prunes a little each sweep."""

from collections.abc import Callable

from worklane.adapters.spool import draining
from worklane.ledger.api import Ledger
from worklane.ledger.retention import pruning
from worklane.settings.retention import RetentionSettings


def prune(
    ledger: Ledger, rules: RetentionSettings, dry_run: bool, progress: Callable[[int, int], None]
) -> pruning.Pruned:
    store, settings = ledger._store, ledger.settings
    if not dry_run:
        # A spooled record that is drained after its item has gone would create the item again.
        for _ in draining.drain(store, settings, draining.folder_of(ledger._db, settings)):
            pass
    return pruning.prune(store, settings, rules, dry_run=dry_run, progress=progress)
