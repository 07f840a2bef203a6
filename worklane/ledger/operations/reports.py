"""Defines the methods of `Ledger` that report on workers, the queue, failures and waits."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import worklane
from worklane.ledger.reading import LedgerReader
from worklane.ledger.rules import lifecycle
from worklane.model.filters import Time
from worklane.model.input import values
from worklane.model.status import WaitKind
from worklane.store.work import items

if TYPE_CHECKING:
    from worklane.ledger.operations.failures import Grouped
    from worklane.ledger.operations.waiting import AllWaiting
    from worklane.model.effects import Effect


class Reports(LedgerReader):
    def workers(self) -> "list[worklane.LiveWorker]":
        """List the live workers, by host and process. A dead one drops out within 20 seconds."""
        from worklane.ledger.operations.workers import Roster

        return self._store.read(lambda tx: Roster(tx).listed())

    def explain(self, work_id: str) -> "worklane.Explanation":
        """Say what happens next to the item, and what keeps it in the queue if anything does."""
        from worklane.ledger.views import explanations

        work_id = self.get(work_id).work_id
        return self._store.read(
            lambda tx: explanations.explain(tx, lifecycle.found(items.get(tx, work_id), work_id))
        )

    def failures(
        self,
        *,
        task: str | Iterable[str] | None = None,
        error_class: str | Iterable[str] | None = None,
        since: Time | None = None,
        limit: int = 50,
    ) -> "list[worklane.FailureGroup]":
        """Group the items that are failed or timed out by task, class and place, largest first.

        `since` counts only those that ended then or later. An item that is requeued or pruned no
        longer counts.
        """
        return self._grouped_failures(task, error_class, since, limit).groups

    def tracebacks(self, work_id: str) -> "list[worklane.Traceback]":
        """List the tracebacks of the item's failed attempts and steps, oldest first."""
        from worklane.ledger.operations.failures import tracebacks_in

        return tracebacks_in(self.events(work_id))

    def _grouped_failures(
        self,
        task: str | Iterable[str] | None,
        error_class: str | Iterable[str] | None,
        since: Time | list[str] | None,
        limit: int,
    ) -> "Grouped":
        from worklane.ledger.operations.failures import grouped

        wanted = self._filter({"task": task, "error_class": error_class, "since": since})
        limit = values.integer(limit, "limit", 1)
        return self._store.read(
            lambda tx: grouped(tx, wanted.since or 0.0, limit, wanted.tasks, wanted.error_classes)
        )

    def _unknown_effects(self, work_id: str) -> "list[Effect]":
        from worklane.store.durable import effects

        return self._store.read(lambda tx: effects.unknown(tx, work_id))

    def waiting(
        self, kind: WaitKind | str | None = None, *, limit: int | None = None
    ) -> "list[worklane.WaitingItem]":
        """The items that wait for an answer or have an unknown effect, longest wait first.

        `kind` is "user" or "external". An item that only sleeps is left out.
        """
        return self._all_waiting(kind, limit).items

    def _all_waiting(self, kind: str | None, limit: int | None = None) -> "AllWaiting":
        from worklane.ledger.operations import waiting

        wanted = None if kind is None else WaitKind.parse(kind, "kind")
        most = None if limit is None else values.integer(limit, "limit", 1)
        return self._store.read(lambda tx: waiting.read(tx, wanted, most))
