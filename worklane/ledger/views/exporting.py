"""Turns items into JSON records. `worklane export` and the archive use the same format."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from worklane.ledger.api import Ledger
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.views import history
from worklane.store.views.history import Selection
from worklane.store.work import events, messages

__all__ = ["Record", "Selection", "record", "records"]

Record = dict[str, Any]

_PAGE = 50
_EVENTS_PER_PAGE = 2000


def record(tx: Tx, work: Work) -> Record:
    history_json = [event.to_json() for event in events.of_work(tx, work.work_id)]
    inbox = [message.to_json() for message in messages.of_work(tx, work.work_id)]
    return {**work.to_json(), "events": history_json, **({"messages": inbox} if inbox else {})}


def records(ledger: Ledger, wanted: Selection, *, with_events: bool) -> Iterator[Record]:
    """Yield a record for each wanted item that exists now.

    No transaction stays open between pages, so a slow reader does not make the WAL grow.
    """
    store = ledger._store
    last, after = store.read(history.last_seq), 0

    def page(after: int, tx: Tx) -> list[tuple[int, Record]]:
        found, event_count = [], 0
        for work in history.page(tx, wanted, after, last, _PAGE):
            found.append((work.seq, record(tx, work) if with_events else work.to_json()))
            event_count += len(found[-1][1].get("events", ()))
            if event_count > _EVENTS_PER_PAGE:
                break
        return found

    while found := store.read(partial(page, after)):
        yield from (item for _, item in found)
        after = found[-1][0]
