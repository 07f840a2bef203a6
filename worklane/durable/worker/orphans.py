"""Takes back the items of a worker that died, so that they recover even with no monitor."""

from functools import partial

from worklane.durable import interruptions
from worklane.ledger.api import Ledger
from worklane.ledger.leases.fair_chance import LapsedWatch, Term
from worklane.ledger.rules import key_holds, timeouts
from worklane.model.times import SystemClock
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import holds, tasks


class Orphans:
    def __init__(self, ledger: Ledger, task_names: tuple[str, ...]) -> None:
        self._ledger = ledger
        self._task_names = task_names
        self._leases = LapsedWatch(ledger._store, ledger._clock)
        self._holds = LapsedWatch(ledger._store, SystemClock())  # holds are extended in real time

    def expire(self) -> list[Work]:
        """Call this often. Returns the items that it took back.

        An idle worker takes no write lock, so it cannot tell whether a holder could renew. It
        watches each lease from when it finds it lapsed, and so expires it later than a monitor.
        """
        store, settings = self._ledger._store, self._ledger.settings
        asked = self._ledger._clock.monotonic()
        try:
            leases, old_holds = store.read(self._lapsed)
        except Exception:
            self._leases.restart()
            self._holds.restart()
            raise
        waited = self._ledger._clock.monotonic() - asked
        if due := self._holds.expirable(old_holds, waited):
            store.write(partial(key_holds.release_expired, terms=due))
        return interruptions.expire(store, self._leases.expirable(leases, waited), settings)

    def _lapsed(self, tx: Tx) -> tuple[list[Term], list[Term]]:
        overdue = tasks.past_their_lease(tx, self._task_names)
        lapsed = [Term.of(work) for work in overdue if timeouts.lease_has_expired(work, tx.now)]
        return lapsed, [Term.of_hold(hold) for hold in holds.expired(tx)]
