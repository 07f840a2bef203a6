"""Removing finished work: archive it, see that it has not changed since, delete it."""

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

_TURN = 0.015  # seconds after which a transaction takes on no more
PAUSE = 0.012  # longer than a waiting writer sleeps, so that it gets the lock
# The cost of deleting, in events. A family that weighs more than a part takes several commits.
_ITEM_WEIGHT = 10
_PART_WEIGHT = 2000


def remove(store: Store, families: list[Family], folder: Path | None, now: float) -> list[Member]:
    """Returns what went. A family that has changed since it was read is left for next time."""
    if folder and families:
        archive.append(folder, now, _records(store, [m for family in families for m in family]))
    gone: list[Member] = []
    light = [family for family in families if _weight(family) <= _PART_WEIGHT]
    while light:
        dealt, deleted = store.write(partial(_delete_some, light))
        gone, light = gone + deleted, light[dealt:]
        time.sleep(PAUSE)
    for family in families:
        if _weight(family) > _PART_WEIGHT:
            gone += _remove_in_parts(store, family)
    return gone


def _delete_some(families: Sequence[Family], tx: Tx) -> tuple[int, list[Member]]:
    """How many families it had time for, and their members that went."""
    tx.lock_name("prune")
    started, dealt = time.monotonic(), 0
    deleted: list[Member] = []
    for group in _runs(families, _PART_WEIGHT // 5):
        everyone = [member for family in group for member in family]
        if not _is_unchanged(tx, everyone, everyone):
            everyone = [m for family in group if _is_unchanged(tx, family, family) for m in family]
        _delete(tx, everyone)
        dealt, deleted = dealt + len(group), deleted + everyone
        if time.monotonic() - started > _TURN:
            break
    return dealt, deleted


def _remove_in_parts(store: Store, family: Family) -> list[Member]:
    """The root goes first, and decides it: what has lost its parent cannot be requeued."""

    def delete(part: list[Member], first: bool, tx: Tx) -> bool:
        tx.lock_name("prune")
        if first and not _is_over(tx, family):
            return False
        if unchanged := _is_unchanged(tx, part, family):
            _delete(tx, part)
        return unchanged

    gone: list[Member] = []
    for run in _runs([[member] for member in family], _PART_WEIGHT):
        part = [member for (member,) in run]
        if not store.write(partial(delete, part, not gone)):
            break
        gone += part
        time.sleep(PAUSE)
    return gone


def _is_over(tx: Tx, family: Family) -> bool:
    """No member is live, and none has joined."""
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
        pruning.extend_reach(tx, source, newest)
    if members:
        pruning.delete(tx, [member.work_id for member in members])


def _records(store: Store, members: list[Member]) -> Iterator[exporting.Record]:
    def read(run: Sequence[Family], tx: Tx) -> list[exporting.Record]:
        found = (items.get(tx, member.work_id) for (member,) in run)
        return [exporting.record(tx, work) for work in found if work]

    for run in _runs([[member] for member in members], _PART_WEIGHT // 5):
        yield from store.read(partial(read, run))


def _runs(families: Sequence[Family], most: int) -> Iterator[Sequence[Family]]:
    """Neighbours that together weigh up to `most`, or one alone that weighs more."""
    start = weight = 0
    for place, family in enumerate(families):
        if weight and weight + _weight(family) > most:
            yield families[start:place]
            start, weight = place, 0
        weight += _weight(family)
    yield families[start:]


def _weight(family: Family) -> int:
    return sum(_ITEM_WEIGHT + member.events for member in family)
