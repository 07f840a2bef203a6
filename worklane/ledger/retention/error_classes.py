"""Keeps the tally small, however many error classes the items have had.

The tally counts retries by class, and a class is any text. Only the classes that settings have
named stay apart. The ledger remembers those names, so a process with other settings never merges a
count that a monitor reports: that counter would go backwards.
"""

import json

from worklane.model import failures
from worklane.model.status import Source, TimeoutKind
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.state import named_values
from worklane.store.views import tally

# The reasons that are worklane's own, which the metrics count in other ways.
_NOT_CLASSES = {"", "released", tally.OTHER, *map(str, TimeoutKind)}


def named(tx: Tx, settings: Settings) -> set[str]:
    """The classes that are counted apart: those that these settings retry, or any earlier ones."""
    return _retried(settings) | _remembered(tx)


def merge_unnamed(store: Store, settings: Settings) -> None:
    """Count every other class as "other". This writes only if there is something to change."""

    def is_due(tx: Tx) -> bool:
        names = _remembered(tx)
        return not _retried(settings) <= names or tally.has_other_reasons(tx, names | _NOT_CLASSES)

    def merge(tx: Tx) -> None:
        if tally.lock_if_free(tx):
            names = named(tx, settings)
            named_values.put(tx, "error_classes", json.dumps(sorted(names)))
            tally.merge_other_reasons(tx, names | _NOT_CLASSES)

    if store.read(is_due):
        store.write(merge)


def _retried(settings: Settings) -> set[str]:
    policies = [settings.policy(source, has_task=True) for source in Source]
    return {*failures.RETRIED, *(str(name) for each in policies for name in each.retry.retry_on)}


def _remembered(tx: Tx) -> set[str]:
    return set(json.loads(named_values.get(tx, "error_classes") or "[]"))
