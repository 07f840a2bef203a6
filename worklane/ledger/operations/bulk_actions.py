"""Defines the methods of `Ledger` that requeue or cancel every item that matches a filter."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import worklane
from worklane.ledger.reading import LedgerReader
from worklane.model.errors import InvalidInput
from worklane.model.filters import Filters, listed
from worklane.store.operations import filtering

if TYPE_CHECKING:
    from worklane.ledger.operations.bulk import Action, Selection


class Moment(NamedTuple):
    """When a person was shown a count, and the newest item at that time."""

    time: float
    last_seq: int


class BulkActions(LedgerReader):
    _actor: str

    def requeue_many(
        self, *, dry_run: bool = False, **filters: Unpack[Filters]
    ) -> "worklane.BulkOutcome":
        """Requeue the items that match the filters of `list_work`, a batch at a time.

        Without `status`, it takes those that failed or timed out. `dry_run` only counts them.
        """
        from worklane.ledger.operations.bulk import Action

        return self._act_on_many(Action.REQUEUE, filters, None, dry_run)

    def cancel_many(
        self, *, summary: str | None = None, dry_run: bool = False, **filters: Unpack[Filters]
    ) -> "worklane.BulkOutcome":
        """Cancel the unfinished items that match the filters of `list_work`, a batch at a time.

        Their descendants are cancelled too. `dry_run` only counts the matches.
        """
        from worklane.ledger.operations.bulk import Action

        return self._act_on_many(Action.CANCEL, filters, summary, dry_run)

    def _act_on_many(
        self, action: "Action", given: Mapping[str, Any], summary: str | None, dry_run: bool
    ) -> "worklane.BulkOutcome":
        totals = self._apply(self._select(action, given), summary)
        return next(totals) if dry_run else deque(totals, maxlen=1)[0]

    def _moment(self) -> Moment:
        return self._store.read(lambda tx: Moment(tx.now, filtering.last_seq(tx)))

    def _select(
        self, action: "Action", given: Mapping[str, Any], as_of: Moment | None = None
    ) -> "Selection":
        """With `as_of`, leave out what has arrived or ended since, and count `2h` from then."""
        from worklane.ledger.operations import bulk

        lists = {name: listed(value) for name, value in given.items() if value is not None}
        for name, values in lists.items():
            if not values:
                raise InvalidInput(f"{name} is an empty list: give a value, or leave it out")
        wanted = self._filter({**given, **lists}, as_of and as_of.time)
        if as_of and lists and action is bulk.Action.REQUEUE:
            shown = math.nextafter(as_of.time, math.inf)
            wanted = wanted._replace(
                until=shown if wanted.until is None else min(wanted.until, shown)
            )
        last_seq = as_of.last_seq if as_of else None
        return self._store.read(lambda tx: bulk.select(tx, action, wanted, last_seq))

    def _apply(
        self, selection: "Selection", summary: str | None = None
    ) -> "Iterator[worklane.BulkOutcome]":
        from worklane.ledger.operations import bulk

        return bulk.apply(self._store, selection, self._actor, summary)
