"""Takes back the items of a worker that died, so that they recover even with no monitor."""

import logging

from worklane.durable import interruptions
from worklane.ledger.api import Ledger
from worklane.ledger.leases.pauses import PauseDetector
from worklane.ledger.rules import timeouts
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import tasks

log = logging.getLogger("worklane.worker")

CHECK_EVERY = 0.5


class Orphans:
    def __init__(self, ledger: Ledger, task_names: tuple[str, ...]) -> None:
        self._ledger = ledger
        self._task_names = task_names
        self._pauses: PauseDetector | None = None

    def expire(self) -> list[Work]:
        """Call this every `CHECK_EVERY` seconds. Returns the items that it took back.

        Pauses are watched only while a lease has lapsed, so that an idle worker takes no write
        lock. So a worker expires a lease up to one renewal interval later than a monitor would.
        """
        ledger, store = self._ledger, self._ledger._store
        # If this read fails or finds nothing, the next lapsed lease starts a new count.
        pauses, self._pauses = self._pauses, None
        if not (lapsed := store.read(self._lapsed)):
            return []
        self._pauses = pauses or PauseDetector(store, ledger._clock, log)
        since_pause = self._pauses.check(CHECK_EVERY)
        if not (expired := [work.work_id for work in lapsed if since_pause.may_expire(work)]):
            return []
        return store.write(
            lambda tx: interruptions.expire(tx, expired, since_pause, ledger.settings)
        )

    def _lapsed(self, tx: Tx) -> list[Work]:
        overdue = tasks.past_their_lease(tx, self._task_names)
        return [work for work in overdue if timeouts.lease_has_expired(work, tx.now)]
