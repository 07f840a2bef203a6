"""Archives finished items, checks that they have not changed since, and deletes them.

It works in short transactions with pauses between them, so that other writers are not held up.
"""

import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from worklane.ledger.retention import archive
from worklane.ledger.retention.due import Family
from worklane.ledger.views import exporting
from worklane.store import Store, Tx
from worklane.store.admin import pruning
from worklane.store.admin.pruning import Member
from worklane.store.work import items

_TRANSACTION_SECONDS = 0.015  # after this long, a transaction starts no further batch
PAUSE = 0.012  # between commits; longer than a waiting writer sleeps, so that it gets the lock
# A weight is the cost of deleting, counted in events. A family that weighs more than `_PART_WEIGHT`
# is deleted in parts, with a commit for each.
_ITEM_WEIGHT = 10
_VALUE_PART_WEIGHT = 50
_PART_WEIGHT = 2000


def remove(store: Store, families: list[Family], folder: Path | None, now: float) -> list[Member]:
    """Return the members deleted. A family that changed since it was read is left for next time."""
    if folder and families:
        archive.append(folder, now, _records(store, [m for family in families for m in family]))
    gone: list[Member] = []
    light = [family for family in families if _weight(family) <= _PART_WEIGHT]
    while light:
        handled, deleted = store.write(partial(_delete_some, light))
        gone, light = gone + deleted, light[handled:]
        time.sleep(PAUSE)
    for family in families:
        if _weight(family) > _PART_WEIGHT:
            gone += _remove_in_parts(store, family)
    return gone


def _delete_some(families: Sequence[Family], tx: Tx) -> tuple[int, list[Member]]:
    """Delete families until time is up. Returns how many it handled, and the members deleted."""
    tx.lock_name("prune")
    started, handled = time.monotonic(), 0
    deleted: list[Member] = []
    for batch in _batches(families, _PART_WEIGHT // 5):
        members = [member for family in batch for member in family]
        if not _is_unchanged(tx, members, members):
            members = [m for family in batch if _is_unchanged(tx, family, family) for m in family]
        _delete(tx, members)
        handled, deleted = handled + len(batch), deleted + members
        if time.monotonic() - started > _TRANSACTION_SECONDS:
            break
    return handled, deleted


def _remove_in_parts(store: Store, family: Family) -> list[Member]:
    """Delete a large family over several commits, root first.

    The first commit decides for the whole family, as an item with no parent left cannot be
    requeued.
    """

    def delete(part: list[Member], first: bool, tx: Tx) -> bool:
        tx.lock_name("prune")
        if first and not _is_finished(tx, family):
            return False
        if unchanged := _is_unchanged(tx, part, family):
            _delete(tx, part)
        return unchanged

    gone: list[Member] = []
    for batch in _batches([[member] for member in family], _PART_WEIGHT):
        part = [member for (member,) in batch]
        if not store.write(partial(delete, part, not gone)):
            break
        gone += part
        time.sleep(PAUSE)
    return gone


def _is_finished(tx: Tx, family: Family) -> bool:
    """Whether every member is still finished, and no child has been added."""
    work_ids = [member.work_id for member in family]
    return pruning.lock_finished(tx, work_ids) and pruning.child_ids(tx, work_ids) <= {*work_ids}


def _is_unchanged(tx: Tx, part: list[Member], family: Family) -> bool:
    work_ids = [member.work_id for member in part]
    parents = [member.work_id for member in part if member.has_children]
    return (
        pruning.lock_finished(tx, work_ids)
        and set(pruning.members(tx, work_ids)) == set(part)
        and (not parents or pruning.child_ids(tx, parents) <= {m.work_id for m in family})
    )


def _delete(tx: Tx, members: list[Member]) -> None:
    by_age = sorted(members, key=lambda member: member.created_at)
    for source, newest in {m.source_system: m.created_at for m in by_age}.items():
        pruning.record_pruned(tx, source, newest)
    if members:
        pruning.delete(tx, [member.work_id for member in members])


def _records(store: Store, members: list[Member]) -> Iterator[exporting.Record]:
    def read(batch: Sequence[Family], tx: Tx) -> list[exporting.Record]:
        found = (items.get(tx, member.work_id) for (member,) in batch)
        return [exporting.record(store, tx, work) for work in found if work]

    for batch in _batches([[member] for member in members], _PART_WEIGHT // 5):
        yield from store.read(partial(read, batch))


def _batches(families: Sequence[Family], most: int) -> Iterator[Sequence[Family]]:
    """Split families into batches that weigh up to `most`. A heavier family is its own batch."""
    start = weight = 0
    for place, family in enumerate(families):
        if weight and weight + _weight(family) > most:
            yield families[start:place]
            start, weight = place, 0
        weight += _weight(family)
    yield families[start:]


def _weight(family: Family) -> int:
    return sum(_ITEM_WEIGHT + m.events + _VALUE_PART_WEIGHT * m.value_parts for m in family)
