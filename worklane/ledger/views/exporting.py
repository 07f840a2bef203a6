"""Turns items into JSON records. `worklane export` and the archive use the same format."""

import json
import logging
from collections.abc import Iterator
from functools import partial
from typing import Any

from worklane.ledger.api import Ledger
from worklane.model.filters import WorkFilter
from worklane.model.work import Work
from worklane.store import Store, Tx
from worklane.store.durable import large_values
from worklane.store.operations import filtering
from worklane.store.operations.filtering import Order, Place
from worklane.store.work import events, messages

log = logging.getLogger("worklane")

Record = dict[str, Any]

_PAGE = 50
_EVENTS_PER_PAGE = 2000


def record(store: Store, tx: Tx, work: Work) -> Record:
    """The item with its events. Its `large_values` are read later, as `json_line` writes them."""
    past = events.of_work(tx, work.work_id)
    found = (large_values.reference(e.work_id, e.event_type, e.payload) for e in past)
    digests = dict.fromkeys(large.sha256 for large in found if large)
    large = {digest: partial(_large_value, store, work.work_id, digest) for digest in digests}
    whole = {**work.to_json(), "events": [event.to_json() for event in past]}
    if inbox := messages.of_work(tx, work.work_id):
        whole["messages"] = [message.to_json() for message in inbox]
    return whole | {"large_values": large} if large else whole


def _large_value(store: Store, work_id: str, digest: str) -> Any:
    try:
        return json.loads(store.read(lambda tx: large_values.text(tx, work_id, digest)))
    except large_values.Damaged as damage:
        log.warning(
            "the large value %s of %s %s, so it is written as null", digest, work_id, damage
        )
        return None


def json_line(item: Record) -> Iterator[str]:
    """Yield the record's line in pieces, so that only one large value is in memory at a time."""
    if "large_values" not in item:
        yield json.dumps(item) + "\n"
        return
    rest = {name: value for name, value in item.items() if name != "large_values"}
    yield json.dumps(rest)[:-1] + ', "large_values": {'
    for number, (digest, read) in enumerate(item["large_values"].items()):
        yield f"{', ' * bool(number)}{json.dumps(digest)}: "
        yield json.dumps(read())
    yield "}}\n"


def records(ledger: Ledger, wanted: WorkFilter, *, with_events: bool) -> Iterator[Record]:
    """Yield a record for each wanted item that exists now.

    No transaction stays open between pages, so a slow reader does not make the WAL grow.
    """
    store = ledger._store
    last, after = store.read(filtering.last_seq), 0

    def page(after: int, tx: Tx) -> list[tuple[int, Record]]:
        found, event_count = [], 0
        places = filtering.page(tx, wanted, Order.OLDEST, Place(0, after), _PAGE)
        for work in filtering.items_at(tx, [place.seq for place in places if place.seq <= last]):
            found.append((work.seq, record(store, tx, work) if with_events else work.to_json()))
            event_count += len(found[-1][1].get("events", ()))
            if event_count > _EVENTS_PER_PAGE:
                break
        return found

    while found := store.read(partial(page, after)):
        yield from (item for _, item in found)
        after = found[-1][0]
