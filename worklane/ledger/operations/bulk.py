"""Requeues or cancels every item that matches a filter.

`select` finds the items in one snapshot, so the count is known first and no item is met twice.
`apply` then changes those that still match, in short commits with pauses between them.
"""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, NamedTuple

from worklane.ledger.rules import endings, lifecycle
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.filters import WorkFilter
from worklane.model.status import LIVE, TERMINAL, ClaimMode, ItemKind, Status, Word
from worklane.model.work import Work
from worklane.store import Store, Tx
from worklane.store.durable import effects
from worklane.store.operations import bulk, filtering
from worklane.store.operations.bulk import Match
from worklane.store.work import items

BATCH = 50
MOST_REASONS = 1000

_PAUSE = 0.012  # between commits; longer than a waiting writer sleeps, so that it gets the lock
_WITH_PARENT = lifecycle.PARENT_CANCELLED, lifecycle.PARENT_ENDED


class Action(Word):
    REQUEUE = "requeue"
    CANCEL = "cancel"

    def statuses(self, named: tuple[Status, ...]) -> tuple[Status, ...]:
        """Those that it acts on. Work that is done or cancelled is requeued only if named."""
        if self is Action.CANCEL:
            return tuple(status for status in named or LIVE if status in LIVE)
        return tuple(s for s in named or (Status.FAILED, Status.TIMEOUT) if s in TERMINAL)


@dataclass(frozen=True)
class BulkOutcome:
    """What became of the items that `matched`. Those `skipped` had changed before their turn.

    `reasons` says, by work id, why each of the first 1,000 `refused` was refused.
    """

    matched: int
    changed: int = 0
    skipped: int = 0
    refused: int = 0
    reasons: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


class Selection(NamedTuple):
    action: Action
    wanted: WorkFilter
    matches: list[Match]  # in the order in which to change them


def select(tx: Tx, action: Action, wanted: WorkFilter, last_seq: int | None = None) -> Selection:
    """Find the items to act on. With `last_seq`, leave out those that arrived after it."""
    if wanted == WorkFilter():
        raise InvalidInput(
            f"say what to {action}: give an id, or at least one filter, such as task or status"
        )
    if not (statuses := action.statuses(wanted.statuses)):
        which = "finished" if action is Action.REQUEUE else "unfinished"
        raise InvalidInput(
            f"{action} is for {which} work, so status cannot be {', '.join(wanted.statuses)}"
        )
    wanted = wanted._replace(statuses=statuses)
    found = [m for m in bulk.every_match(tx, wanted) if last_seq is None or m.seq <= last_seq]
    return Selection(action, wanted, list(_in_order(action, found)))


def _in_order(action: Action, found: list[Match]) -> Iterator[Match]:
    """Put the items in an order that is safe while workers claim between the commits.

    A requeue takes the oldest first, so that a key's items run in order. A child that failed goes
    before its parent, which would else fail again for it. A cancel takes the newest first, so that
    a key's turn never passes to an item that is next. A parent goes before its children, whose
    endings would else wake it.
    """
    seqs = {match.seq for match in found}
    children: defaultdict[int | None, list[Match]] = defaultdict(list)
    for match in sorted(found, reverse=action is Action.REQUEUE):  # a stack reverses them again
        children[match.parent_seq if match.parent_seq in seqs else None].append(match)
    stack, opened = children.pop(None, []), set()
    while stack:
        match = stack.pop()
        if match.seq in opened or match.seq not in children:
            yield match
            continue
        opened.add(match.seq)
        family = children[match.seq]
        stack += (child for child in family if _follows_parent(action, child))
        stack.append(match)
        stack += (child for child in family if not _follows_parent(action, child))


def _follows_parent(action: Action, match: Match) -> bool:
    """Whether acting on the item's parent acts on it too."""
    return action is Action.CANCEL or match.spawned_reason in _WITH_PARENT


def apply(
    store: Store, selection: Selection, actor: str, summary: str | None = None
) -> Iterator[BulkOutcome]:
    """Change the items. Yield the totals so far: at the start, and after each commit."""
    reported = endings.report(summary)

    def change(batch: list[Match], tx: Tx) -> tuple[int, dict[str, str]]:
        changed, reasons = 0, {}
        for match in batch:
            if work := bulk.lock(tx, match.seq):
                try:
                    changed += _change(tx, selection, match, work, actor, reported)
                except NotAllowed as refusal:  # raised before anything is written
                    reasons[work.work_id] = str(refusal)
        return changed, reasons

    yield (total := BulkOutcome(len(selection.matches)))
    for start in range(0, total.matched, BATCH):
        time.sleep(_PAUSE if start else 0)
        batch = selection.matches[start : start + BATCH]
        changed, reasons = store.write(partial(change, batch))
        total = BulkOutcome(
            total.matched,
            total.changed + changed,
            total.skipped + len(batch) - changed - len(reasons),
            total.refused + len(reasons),
            total.reasons | dict([*reasons.items()][: MOST_REASONS - len(total.reasons)]),
        )
        yield total


def _change(
    tx: Tx, selection: Selection, match: Match, work: Work, actor: str, reported: dict[str, Any]
) -> bool:
    """Act on a locked item. True if it is changed, here or along with its parent."""
    action = selection.action
    if work.requeue_count != match.requeue_count:
        return action is Action.REQUEUE and _follows_parent(action, match)
    if not filtering.matches(tx, selection.wanted, work.seq):
        return action is Action.CANCEL and work.status_reason in _WITH_PARENT
    if action is Action.REQUEUE:
        _check_requeue(tx, work)
        endings.requeue(tx, work.work_id, actor)
    elif work.claim_mode is ClaimMode.PLANNED:
        what = "a step of a plan" if work.parent_id else "a plan"
        raise NotAllowed(
            f"{work.work_id} is {what}, which no requeue restores: cancel it by its id"
        )
    else:
        endings.close_out(tx, work.work_id, None, actor, Status.CANCELLED, reported)
    return True


def _check_requeue(tx: Tx, work: Work) -> None:
    """Refuse what needs a decision of its own. A requeue by id still takes these."""
    if work.claim_mode is ClaimMode.OBSERVED or work.kind is ItemKind.OUTSIDE_RUN:
        raise NotAllowed(
            f"{work.work_id} is run by another system, not by a worker: retry it there"
        )
    if work.kind is ItemKind.JOURNALED and (unknown := effects.unknown(tx, work.work_id)):
        raise NotAllowed(
            f"{work.work_id} has an effect whose outcome is unknown, {unknown[0].name}: "
            "settle it with `worklane resolve` first"
        )
    if work.parent_id and work.on_parent_end and work.status_reason in _WITH_PARENT:
        parent = items.get(tx, work.parent_id)
        if parent and parent.finished:
            raise NotAllowed(
                f"{work.work_id} was cancelled with its parent {parent.work_id}: requeue that"
            )
