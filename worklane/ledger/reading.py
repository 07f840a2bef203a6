"""Defines the methods of `Ledger` that only read."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, Literal, Unpack, overload

import worklane
from worklane.ledger.operations import unused_names
from worklane.ledger.rules import lifecycle
from worklane.ledger.watching.changes import Watch
from worklane.model import ids
from worklane.model.errors import InvalidInput
from worklane.model.filters import DEFAULT_WINDOW, Filters, Time, WorkFilter, parse
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import Source
from worklane.model.times import Duration
from worklane.model.work import Event, OpenWait, Work
from worklane.store import Store, Tx
from worklane.store.operations import filtering
from worklane.store.views import listings
from worklane.store.work import events, items, open_waits

_FOLLOW_BATCH = 500


class LedgerReader:
    _store: Store

    def get(self, work_id: str) -> Work:
        """Return the item with this id, or raise `NotFound`. A unique start of the id is enough."""
        work_id = values.name(work_id, "work_id")
        return self._store.read(lambda tx: items.get(tx, work_id) or _by_prefix(tx, work_id))

    def find(
        self, source: Source | str, source_id: str | int, source_run_id: str | int | None = None
    ) -> Work | None:
        """Return the item with this source, id and run id, or None."""
        identity = (
            Source.parse(source, "source"),
            values.name(source_id, "source_id"),
            values.optional_name(source_run_id, "source_run_id"),
        )
        return self._store.read(lambda tx: items.find(tx, *identity))

    def list_work(
        self,
        *,
        status: str | Iterable[str] = (),
        source: str | Iterable[str] = (),
        task: str | Iterable[str] | None = None,
        key: str | Iterable[str] | None = None,
        error_class: str | Iterable[str] | None = None,
        parent: str | None = None,
        since: Time | None = None,
        until: Time | None = None,
        limit: int = 50,
        before: str | None = None,
    ) -> list[Work]:
        """List items, newest first. For the next page, pass the last item's id as `before`.

        `since` and `until` test when an item got its present status, and sort the list by that.
        """
        given = Filters(
            status=status, source=source, task=task, key=key, error_class=error_class,
            parent=parent, since=since, until=until,
        )  # fmt: skip
        return self._list(self._filter(given), limit, before)

    def count_work(self, **filters: Unpack[Filters]) -> int:
        """Count the items that match the filters of `list_work`."""
        wanted = self._filter(filters)
        return self._store.read(lambda tx: sum(map(len, filtering.every_page(tx, wanted))))

    def _filter(self, given: Mapping[str, Any], now: float | None = None) -> WorkFilter:
        """Check the filters. A duration counts back from `now`, or else by the ledger's clock."""
        wanted = parse(given, cache(self._now) if now is None else lambda: now)
        return wanted._replace(parent_id=wanted.parent_id and self.get(wanted.parent_id).work_id)

    def _unused_names(self, wanted: WorkFilter) -> list[str]:
        """Warnings about the filter's names that look like slips."""
        return self._store.read(lambda tx: list(unused_names.in_filter(tx, wanted)))

    def _list(self, wanted: WorkFilter, limit: int, before: str | None = None) -> list[Work]:
        limit = values.integer(limit, "limit", 1)
        before_seq = None if before is None else self.get(before).seq
        return self._store.read(lambda tx: listings.newest(tx, wanted, before_seq, limit))

    def _get_if_matching(self, work_id: str, wanted: WorkFilter) -> Work | None:
        def read(tx: Tx) -> Work | None:
            work = items.get(tx, work_id)
            return work if work and filtering.matches(tx, wanted, work.seq) else None

        return self._store.read(read)

    def children(self, work_id: str) -> list[Work]:
        """List the items whose parent is this one, oldest first."""
        parent = self.get(work_id)
        return self._store.read(lambda tx: items.children(tx, parent.work_id))

    def events(self, work_id: str) -> list[Event]:
        """List the item's events, oldest first."""
        work = self.get(work_id)
        return self._store.read(lambda tx: events.of_work(tx, work.work_id))

    @overload
    def stream(
        self, work_id: str, *, after: int = 0, follow: Literal[False] = False
    ) -> "list[worklane.Emitted]": ...

    @overload
    def stream(
        self, work_id: str, *, after: int = 0, follow: bool
    ) -> "Iterable[worklane.Emitted]": ...

    def stream(
        self, work_id: str, *, after: int = 0, follow: bool = False
    ) -> "Iterable[worklane.Emitted]":
        """List the values that the item's handler has emitted, past the position `after`.

        With `follow`, return an iterator that also waits for new values, until the item ends.
        """
        from worklane.ledger.watching import streams

        pages = streams.pages(self._store, *self._stream_start(work_id, after), follow=follow)
        found = (value for page in pages for value in page.values)
        return found if follow else list(found)

    def _stream_start(self, work_id: str, after: int) -> tuple[str, int]:
        return self.get(work_id).work_id, values.integer(after, "after")

    def status(self) -> "worklane.Snapshot":
        """Count the items by status and source, and report on the leases and the monitor."""
        from worklane.ledger.views import snapshot

        return self._store.read(snapshot.take)

    def tasks(self, *, window: Duration = DEFAULT_WINDOW) -> "list[worklane.TaskStats]":
        """List each task's counts, and its rates and durations in `window`: 1m to 1h, or "all"."""
        from worklane.ledger.operations import tasks

        return self._store.read(partial(tasks.read, window=tasks.parse_window(window)))

    def _item_with_history(self, work_id: str) -> tuple[Work, list[Event], str]:
        """Return an item, its events and a line on what happens next, all as of one moment."""
        from worklane.ledger.views import explanations

        work_id = self.get(work_id).work_id

        def read(tx: Tx) -> tuple[Work, list[Event], str]:
            work = lifecycle.found(items.get(tx, work_id), work_id)
            return work, events.of_work(tx, work_id), explanations.what_next(tx, work)

        return self._store.read(read)

    def _what_next(self, work: Work) -> str:
        from worklane.ledger.views import explanations

        return self._store.read(lambda tx: explanations.what_next(tx, work))

    def _get_exactly(self, work_id: str) -> Work | None:
        """Unlike `get`, this does not accept the start of an id."""
        return self._store.read(lambda tx: items.get(tx, work_id))

    def _events_page(self, work_id: str, after_event: int, limit: int) -> list[Event]:
        work_id = self.get(work_id).work_id
        return self._store.read(lambda tx: events.page(tx, work_id, after_event, limit))

    def _children_page(self, work_id: str, after_child: str | None, limit: int) -> list[Work]:
        work_id = self.get(work_id).work_id
        after = 0 if after_child is None else self.get(after_child).seq
        return self._store.read(lambda tx: items.children_after(tx, work_id, after, limit))

    def _open_waits(self, work_id: str) -> list[OpenWait]:
        return self._store.read(lambda tx: open_waits.of_work(tx, work_id))

    def _next_wait_on(self, ref: str) -> OpenWait | None:
        """The wait that a reply to `ref` would answer."""
        ref = values.name(ref, "ref")
        return self._store.read(lambda tx: open_waits.longest_on(tx, ref))

    def _follow(self) -> Iterator[list[Event]]:
        """Yield every event from now on, in batches. While nothing happens, yield empty ones."""

        def batches(position: events.Position) -> Iterator[list[Event]]:
            watch = Watch(self._store)
            for _ in watch:
                after = partial(events.following, position=position, limit=_FOLLOW_BATCH)
                batch = self._store.read(after)
                yield [event for _, event in batch]
                if batch:
                    position = batch[-1][0]
                    watch.look_again_within(0)

        return batches(self._store.read(events.end))

    @property
    def _location(self) -> str:
        """The path or URL, without any password."""
        return self._store.location

    def _now(self) -> float:
        """The time by the ledger's clock, which may be the database's."""
        return self._store.read(lambda tx: tx.now)


def _by_prefix(tx: Tx, given: str) -> Work:
    short = given.strip().lower().removeprefix(ids.PREFIX)
    matches = items.ids_from(tx, ids.PREFIX + short, 2) if short else []
    if len(matches) > 1:
        raise InvalidInput(f"several ids start with {quoted(given)}: give more of it")
    return lifecycle.found(items.get(tx, matches[0]) if matches else None, given)
