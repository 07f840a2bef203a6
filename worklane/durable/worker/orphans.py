"""Takes back the items of a worker that died, so that they recover even with no monitor."""

import logging
import math

from worklane.durable import interruptions
from worklane.ledger.api import Ledger
from worklane.ledger.leases.pauses import PauseDetector
from worklane.ledger.rules import timeouts
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import tasks

log = logging.getLogger("worklane.worker")


class Orphans:
    def __init__(self, ledger: Ledger, task_names: tuple[str, ...]) -> None:
        self._ledger = ledger
        self._task_names = task_names
        self._pauses: PauseDetector | None = None
        self._first_seen: dict[tuple[str, float | None], float] = {}

    def expire(self) -> list[Work]:
        """Call this often. Returns the items that it took back.

        An idle worker takes no write lock, so it cannot tell whether a holder could renew. It
        watches each lease from when it finds it lapsed, and so expires it later than a monitor.
        """
        ledger, store = self._ledger, self._ledger._store
        # If the read fails or finds nothing, all the watching starts again.
        pauses, earlier, self._pauses, self._first_seen = self._pauses, self._first_seen, None, {}
        if not (lapsed := store.read(self._lapsed)):
            return []
        self._pauses = pauses or PauseDetector(store, ledger._clock, log)
        # A late check need not count as a pause, so the interval is infinite. A lease that lapsed
        # during the delay is first seen now, and gets its full time from here.
        since_pause, now = self._pauses.check(math.inf), ledger._clock.monotonic()
        expired = []
        for work in lapsed:
            lease = work.work_id, work.lease_expires_at
            self._first_seen[lease] = earlier.get(lease, now)
            if since_pause.at_most(now - self._first_seen[lease]).may_expire(work):
                expired.append(work.work_id)
        if not expired:
            return []
        return store.write(
            lambda tx: interruptions.expire(tx, expired, since_pause, ledger.settings)
        )

    def _lapsed(self, tx: Tx) -> list[Work]:
        overdue = tasks.past_their_lease(tx, self._task_names)
        return [work for work in overdue if timeouts.lease_has_expired(work, tx.now)]
