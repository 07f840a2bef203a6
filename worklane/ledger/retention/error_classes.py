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
    policies = [settings.policy(source, has_task=True) for source in Source]
    retried = {str(name) for policy in policies for name in policy.retry.retry_on}
    return {*failures.RETRIED, *retried, *_remembered(tx)}


def merge_unnamed(store: Store, settings: Settings) -> None:
    """Count every other class as "other". This writes only if there is something to change."""

    def is_due(tx: Tx) -> bool:
        names = named(tx, settings)
        return names != _remembered(tx) or tally.has_other_reasons(tx, names | _NOT_CLASSES)

    def merge(tx: Tx) -> None:
        if tally.lock_if_free(tx):
            names = named(tx, settings)
            named_values.put(tx, "error_classes", json.dumps(sorted(names)))
            tally.merge_other_reasons(tx, names | _NOT_CLASSES)

    if store.read(is_due):
        store.write(merge)


def _remembered(tx: Tx) -> set[str]:
    return set(json.loads(named_values.get(tx, "error_classes") or "[]"))
