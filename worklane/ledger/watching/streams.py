"""Reads an item's stream, and follows it until the item ends."""

import time
from collections.abc import AsyncIterator, Callable, Generator, Iterator
from functools import partial
from typing import Any, NamedTuple

from worklane.ledger.rules import lifecycle
from worklane.ledger.watching.changes import RECHECK_EVERY
from worklane.model.agent.emitted import Emitted
from worklane.model.status import TERMINAL, Status
from worklane.store import Store, Tx
from worklane.store.durable import streams
from worklane.store.work import items

PAGE = 1000
_LOOK_EVERY = 0.05  # while the item runs


class Page(NamedTuple):
    """Some values, and the item's status at the moment when they were read."""

    values: list[Emitted]
    position: int  # where the next page starts
    status: Status

    @property
    def has_more(self) -> bool:
        return len(self.values) == PAGE

    @property
    def is_last(self) -> bool:
        return self.status in TERMINAL and not self.has_more

    @property
    def pause(self) -> float:
        """The seconds that a follower may wait before it reads the next page."""
        if self.has_more:
            return 0
        return _LOOK_EVERY if self.status is Status.RUNNING else RECHECK_EVERY


def read_page(tx: Tx, work_id: str, after: int, limit: int | None = None) -> Page:
    status = lifecycle.found(items.get(tx, work_id), work_id).status
    found = streams.after(tx, work_id, after, limit or PAGE)
    return Page(found, found[-1].position if found else after, status)


def pages(store: Store, work_id: str, after: int, *, follow: bool) -> Iterator[Page]:
    """Yield what is there. With `follow`, go on until the item ends. A page may be empty.

    It polls, as `Ledger.result` does: a `Watch` would wake it for every other item's commits.
    """
    while True:
        page = store.read(partial(read_page, work_id=work_id, after=after))
        yield page
        if page.is_last or not (follow or page.has_more):
            return
        after = page.position
        time.sleep(page.pause)


class AsyncStream:
    """What `AsyncLedger.stream` returns. Loop over it with `async for`, or await it for a list."""

    def __init__(self, store: Store, start: Callable[[], tuple[str, int]], follow: bool) -> None:
        self._store, self._start, self._follow = store, start, follow

    async def __aiter__(self) -> AsyncIterator[Emitted]:
        import asyncio  # not at the top, because every command imports this module

        work_id, after = await asyncio.to_thread(self._start)
        while True:
            read = partial(read_page, work_id=work_id, after=after)
            page = await asyncio.to_thread(self._store.read, read)
            for value in page.values:
                yield value
            if page.is_last or not (self._follow or page.has_more):
                return
            after = page.position
            await asyncio.sleep(page.pause)

    def __await__(self) -> Generator[Any, None, list[Emitted]]:
        async def collect() -> list[Emitted]:
            return [value async for value in self]

        return collect().__await__()
