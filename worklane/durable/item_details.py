"""Reads all that the dashboard shows of one item, a page at a time, however long its history."""

from dataclasses import dataclass

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import sealing
from worklane.durable.checkpoints.sealing import Checkpoint
from worklane.durable.journal import Step
from worklane.durable.runs import packets
from worklane.durable.runs.packets import Packet
from worklane.ledger.api import Ledger
from worklane.ledger.operations import failures
from worklane.ledger.rules import lifecycle
from worklane.ledger.rules.agent import budgets
from worklane.ledger.views import explanations
from worklane.ledger.views.browsing import PAGE, ShownItem, shown_items, shown_waits
from worklane.model import outside_runs
from worklane.model.agent.messages import Message
from worklane.model.agent.spending import Spending
from worklane.model.effects import Effect
from worklane.model.input.values import MAX_INTEGER
from worklane.model.pauses import Pause
from worklane.model.status import EventType
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.durable import effects, streams
from worklane.store.operations import pauses
from worklane.store.views import browsing
from worklane.store.work import items, messages, open_waits

EVENTS = 200  # on a page, not counting renewals
CHECKPOINTS = 10
MESSAGES = 20

_EVENTS_READ = 3000  # the most events read for a page, counting renewals


@dataclass(frozen=True)
class ItemDetails:
    """`steps` and `packet` come from the newest page of events, whichever page `events` is."""

    item: ShownItem
    next_step: str
    events: list[Event]
    earlier: int | None  # the `before` of the page of events that precedes this one
    whole: bool  # whether the newest page holds all of the history
    children: list[ShownItem]
    later_children: int | None
    steps: list[Step]
    unknown_effects: list[Effect]
    tracebacks: list[tuple[failures.Traceback, int]]  # newest first, with how often each came
    waits: list[ShownItem]
    spending: Spending
    unread: list[Message]  # the oldest
    unread_count: int
    packet: Packet | None  # only for an outside run
    checkpoints: list[Checkpoint]  # newest first, with one extra as a sign that there are more
    pause: Pause | None  # over its task or source
    has_emitted: bool


def read(
    ledger: Ledger, work_id: str, before: int, children_after: int
) -> tuple[float, ItemDetails]:
    """Return the ledger's time, and the item's details at that time."""
    prices = ledger.settings.prices
    details, now = ledger._store.read(
        lambda tx: (_read(tx, work_id, before, children_after, prices), tx.now)
    )
    return now, details


def _read(
    tx: Tx, work_id: str, before: int, children_after: int, prices: budgets.Prices
) -> ItemDetails:
    work = lifecycle.found(items.get(tx, work_id), work_id)._plain()
    newest, before_newest = _events(tx, work_id, MAX_INTEGER)
    events, earlier = (
        (newest, before_newest) if before == MAX_INTEGER else _events(tx, work_id, before)
    )
    children = items.children_after(tx, work_id, children_after, PAGE + 1)
    unread = messages.unread(tx, work_id, limit=MESSAGES)
    return ItemDetails(
        shown_items(tx, [work])[0],
        explanations.what_next(tx, work),
        events,
        earlier,
        before_newest is None,
        shown_items(tx, children[:PAGE]),
        children[PAGE - 1].seq if len(children) > PAGE else None,
        unknown_effects.steps_of(tx, work, newest),
        effects.unknown(tx, work_id),
        failures.distinct(failures.tracebacks_in(newest)),
        shown_waits(tx, open_waits.of_work(tx, work_id)[:PAGE]),
        budgets.of_item(tx, work_id, prices),
        unread,
        messages.unread_count_and_size(tx, work_id)[0] if unread else 0,
        packets.build(work, newest, (), None) if outside_runs.driven_from_outside(work) else None,
        [sealing.to_checkpoint(s) for s in browsing.last_seals(tx, work_id, CHECKPOINTS + 1)],
        pauses.covering(tx, work.task, work.source_system),
        streams.end(tx, work_id).position > 0,
    )


def _events(tx: Tx, work_id: str, before: int) -> tuple[list[Event], int | None]:
    """Return the page of events before `before`, and the `before` of the page that precedes it."""
    heads = browsing.event_types(tx, work_id, before, _EVENTS_READ + 1)
    if not heads:
        return [], None
    counted = [event_id for event_id, kind in heads if kind != EventType.LEASE_RENEWED]
    first = counted[EVENTS - 1] if len(counted) > EVENTS else heads[:_EVENTS_READ][-1][0]
    events = browsing.events_between(tx, work_id, first, heads[0][0])
    return events, first if first > heads[-1][0] else None
