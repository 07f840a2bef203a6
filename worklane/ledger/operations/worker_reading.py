"""Defines the methods of `Ledger` that say who takes work, and why an item is not running."""

from worklane.ledger.operations.queue_causes import Explanation
from worklane.ledger.operations.workers import LiveWorker, Roster
from worklane.ledger.reading import LedgerReader
from worklane.ledger.rules import lifecycle
from worklane.ledger.views import explanations
from worklane.store.work import items


class WorkerReading(LedgerReader):
    def workers(self) -> list[LiveWorker]:
        """List the live workers, by host and process. A dead one drops out within 20 seconds."""
        return self._store.read(lambda tx: Roster(tx).listed())

    def explain(self, work_id: str) -> Explanation:
        """Say what happens next to the item, and what keeps it in the queue if anything does."""
        work_id = self.get(work_id).work_id
        return self._store.read(
            lambda tx: explanations.explain(tx, lifecycle.found(items.get(tx, work_id), work_id))
        )
