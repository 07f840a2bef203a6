"""Lists and searches items for a person to look through and act on."""

from collections.abc import Sequence
from dataclasses import dataclass

from worklane.ledger.api import Ledger
from worklane.model import ids
from worklane.model.filters import WorkFilter
from worklane.model.pauses import Pause
from worklane.model.work import OpenWait, Work
from worklane.store import Tx
from worklane.store.operations import filtering, pauses
from worklane.store.operations.filtering import Place
from worklane.store.views import browsing
from worklane.store.work import items, open_waits

PAGE = 50
SCANNED = 5000  # items that one page of a search reads
SEARCHED_CHARS = 1000  # how much of a summary, and of a payload, a search reads

_SHORTEST_ID = 6  # a shorter text is not looked up as an id, as too many ids would match


@dataclass(frozen=True)
class ShownItem:
    """An item as a person was shown it.

    `change` is the id of the event that made the item wait or end, or else 0. A decision quotes
    that id, so it cannot apply to a later wait or ending. `wait` is set if the item was shown for
    one particular wait.
    """

    work: Work
    change: int = 0
    message: str | None = None
    wait: OpenWait | None = None


@dataclass(frozen=True)
class Query:
    wanted: WorkFilter
    text: str = ""
    before: tuple[float, int] | None = None  # the `older` of the page before

    @property
    def after(self) -> Place | None:
        return Place(*self.before) if self.before else None


@dataclass(frozen=True)
class Page:
    items: list[ShownItem]
    older: Place | None  # the next page's `before`
    exact: Sequence[ShownItem] = ()  # found by an index, anywhere in the history


def shown_items(tx: Tx, found: Sequence[Work]) -> list[ShownItem]:
    changes = browsing.last_changes(tx, [w.work_id for w in found if w.waiting or w.finished])
    return [
        ShownItem(work, event.event_id, event.message)
        if (event := changes.get(work.work_id))
        else ShownItem(work)
        for work in found
    ]


def shown_waits(tx: Tx, waits: Sequence[OpenWait]) -> list[ShownItem]:
    """Return a `ShownItem` for each wait.

    For a handler's wait, `change` is the id of the journal entry that began it.
    """
    found = browsing.with_ids(tx, {wait.work_id for wait in waits})
    waiting_items = {item.work.work_id: item for item in shown_items(tx, found)}
    return [
        ShownItem(item.work, wait.event_id or item.change, wait.message, wait)
        for wait in waits
        if (item := waiting_items.get(wait.work_id))
    ]


def get(tx: Tx, work_id: str, step: str = "") -> ShownItem | None:
    """Return the item as it is shown, with the wait of `step` if that wait is open."""
    if step and (on := [wait for wait in open_waits.of_work(tx, work_id) if wait.step_id == step]):
        return shown_waits(tx, on)[0]
    work = items.get(tx, work_id)
    return shown_items(tx, [work])[0] if work else None


def look_up(ledger: Ledger, work_id: str, step: str) -> ShownItem | None:
    """`get`, in a transaction of its own."""
    return ledger._store.read(lambda tx: get(tx, work_id, step))


def paused_tasks(ledger: Ledger) -> dict[str, Pause]:
    """The pauses of tasks, by name. Unlike `Ledger.status`, this counts no items."""
    return {pause.task: pause for pause in ledger._store.read(pauses.listed) if pause.task}


def page(ledger: Ledger, query: Query) -> tuple[float, Page]:
    """Return the ledger's time, and the page at that time."""
    read = _search if query.text else _newest
    found, now = ledger._store.read(lambda tx: (read(tx, query), tx.now))
    return now, found


def _newest(tx: Tx, query: Query) -> Page:
    order = filtering.newest_first(query.wanted)
    found = filtering.newest_items(tx, query.wanted, query.after, PAGE + 1)
    older = filtering.place_of(tx, found[PAGE - 1].seq, order) if len(found) > PAGE else None
    return Page(shown_items(tx, found[:PAGE]), older)


def _search(tx: Tx, query: Query) -> Page:
    """Match the text in Python, because neither database can ignore case in every alphabet."""
    words = query.text.casefold().split()
    order = filtering.newest_first(query.wanted)
    places = filtering.page(tx, query.wanted, order, query.after, SCANNED + 1)
    scanned = {place.seq: place for place in places[:SCANNED]}
    read = browsing.texts(tx, list(scanned), SEARCHED_CHARS)
    hits = [seq for seq, text in read if all(map(text.casefold().__contains__, words))]
    older = None
    if len(hits) > PAGE:
        older = scanned[hits[PAGE - 1]]
    elif len(places) > SCANNED:
        older = places[SCANNED - 1]
    exact = {} if query.before else _exact(tx, query)
    rest = filtering.items_at(tx, [seq for seq in hits[:PAGE] if seq not in exact])
    return Page(shown_items(tx, rest), older, shown_items(tx, list(exact.values())))


def _exact(tx: Tx, query: Query) -> dict[int, Work]:
    short = query.text.lower().removeprefix(ids.PREFIX)
    prefix = ids.PREFIX + short if len(short) >= _SHORTEST_ID else None
    found = [
        work
        for work in browsing.named(tx, query.text, prefix, PAGE)
        if filtering.matches(tx, query.wanted, work.seq)
    ]
    return {work.seq: work for work in sorted(found, key=lambda work: -work.seq)[:PAGE]}
