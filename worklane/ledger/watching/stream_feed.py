"""Reads an item's stream for the HTTP server and the dashboard."""

from functools import partial

from worklane.ledger.api import Ledger
from worklane.ledger.watching.streams import Page, read_page
from worklane.ledger.watching.subscriptions import Subscription
from worklane.model.agent.emitted import Emitted
from worklane.model.status import Status
from worklane.store import Tx
from worklane.store.durable import streams


def next_page(ledger: Ledger, work_id: str, last: Page) -> Subscription[Page]:
    """A subscription to the page after `last`, once it has values or another status."""

    def if_changed(page: Page) -> Page | None:
        return page if page.values or page.is_last or page.status is not last.status else None

    def is_ready(tx: Tx) -> object:
        return if_changed(read_page(tx, work_id, last.position, limit=1))

    read = partial(read_page, work_id=work_id, after=last.position)
    return Subscription(
        ("stream", work_id, last.position, last.status),
        is_ready,
        lambda: if_changed(ledger._store.read(read)),
        look_every=last._replace(values=[]).pause,
    )


def start(position: int) -> Page:
    """What to give `next_page` as the last page, to begin after `position`."""
    return Page([], position, Status.RUNNING)


def newest(ledger: Ledger, work_id: str, limit: int, size: int) -> list[Emitted]:
    """The end of the stream: at most `limit` values, and about `size` bytes."""
    return ledger._store.read(lambda tx: streams.newest(tx, work_id, limit, size))
