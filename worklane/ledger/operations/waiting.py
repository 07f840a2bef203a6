"""Lists what waits for an answer."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from worklane.model.effects import Effect
from worklane.model.status import WaitKind
from worklane.model.times import MAX_DURATION
from worklane.model.work import OpenWait, Work
from worklane.store import Tx
from worklane.store.durable import effects
from worklane.store.work import items, open_waits


@dataclass(frozen=True)
class WaitingItem:
    """An item with its open waits, oldest first, and its effects whose outcome is unknown."""

    work: Work
    waits: list[OpenWait]
    unknown_effects: list[Effect]  # these wait for a person even if the item has ended

    def to_json(self) -> dict[str, Any]:
        return self.work.to_json() | {
            "unknown_effects": [effect.name for effect in self.unknown_effects],
            "to_resolve": [effect.to_json() for effect in self.unknown_effects],
            "waits": [wait.to_json() for wait in self.waits],
        }


class AllWaiting(NamedTuple):
    now: float
    items: list[WaitingItem]
    total: int  # how many there would be with no limit
    sleeping: int  # items that only sleep, which need no answer and so are not listed


def read(tx: Tx, kind: WaitKind | None, limit: int | None) -> AllWaiting:
    unknown: dict[str, list[Effect]] = {}
    for effect in effects.unknown(tx):
        unknown.setdefault(effect.work_id, []).append(effect)
    waits: dict[str, list[OpenWait]] = {}
    for wait in open_waits.every(tx):
        if wait.work_id in unknown and not wait.wakes:  # such an item is never timed out
            wait = replace(wait, deadline_at=tx.now + MAX_DURATION)
        if kind in (None, wait.kind):
            waits.setdefault(wait.work_id, []).append(wait)
    if kind is WaitKind.EXTERNAL:
        unknown = {}
    asking = {work_id: on for work_id, on in waits.items() if any(wait.ref for wait in on)}
    work_ids = dict.fromkeys([*asking, *unknown])
    found = [
        WaitingItem(work, asking.get(work_id, []), unknown.get(work_id, []))
        for work_id in islice(work_ids, limit)
        if (work := items.get(tx, work_id))
    ]
    return AllWaiting(tx.now, found, len(work_ids), len(waits) - len(asking))
