"""Keeps the tally small, however many task names the items have had.

The ledger remembers names in the order in which the tally met them, and never drops one. So a task
is counted either always apart or always with the others, and no counter goes backwards.
"""

import json

from worklane.store import Store, Tx
from worklane.store.state import named_values
from worklane.store.views import tally, task_tally

MOST_APART = 1000
_MERGED_AT_ONCE = 5000


def remembered(tx: Tx) -> list[str]:
    return list(json.loads(named_values.get(tx, "task_names") or "[]"))


def with_new(known: list[str], found: set[str]) -> list[str]:
    """`known`, then as many of the other names in `found` as there is room for."""
    return [*known, *sorted(found - {task_tally.OTHERS, *known})][:MOST_APART]


def tidy(store: Store) -> None:
    """Remember new names, merge those that do not fit, and drop the counts of old minutes.

    This writes only if there is something to change.
    """

    def is_due(tx: Tx) -> bool:
        return not task_tally.names(tx) <= set(remembered(tx)) or task_tally.has_old_minutes(tx)

    def change(tx: Tx) -> None:
        if not tally.lock_if_free(tx):
            return
        task_tally.forget_old_minutes(tx)
        known, found = remembered(tx), task_tally.names(tx)
        if (apart := with_new(known, found)) != known:
            named_values.put(tx, "task_names", json.dumps(apart))
        others = list(found.difference(apart))
        for start in range(0, len(others), _MERGED_AT_ONCE):
            task_tally.merge(tx, others[start : start + _MERGED_AT_ONCE])

    if store.read(is_due):
        store.write(change)
