"""Taking back the items of a worker that died, so that a restart is enough to recover them."""

from worklane.durable import interruptions
from worklane.ledger.api import Ledger
from worklane.ledger.rules import lifecycle, timeouts
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import tasks


class Orphans:
    def __init__(self, ledger: Ledger, names: tuple[str, ...]) -> None:
        self._ledger = ledger
        self._names = names
        self._first_seen: dict[tuple[str, float | None], float] = {}

    def expire(self) -> list[Work]:
        """A lease must stay lapsed for a renewal interval: its holder may have been suspended or
        cut off along with this process. So an outage, which raises here, starts the count again."""
        earlier, self._first_seen = self._first_seen, {}
        lapsed, now = self._ledger._store.read(self._lapsed), self._ledger._clock.monotonic()
        dead = []
        for work in lapsed:
            lease = work.work_id, work.lease_expires_at
            self._first_seen[lease] = earlier.get(lease, now)
            if now - self._first_seen[lease] >= work.policy.renew_every:
                dead.append(work.work_id)
        return self._ledger._store.write(lambda tx: self._expire(tx, dead)) if dead else []

    def _lapsed(self, tx: Tx) -> list[Work]:
        overdue = tasks.past_their_lease(tx, self._names)
        return [work for work in overdue if timeouts.lease_has_expired(work, tx.now)]

    def _expire(self, tx: Tx, work_ids: list[str]) -> list[Work]:
        locked = lifecycle.lock_free(tx, work_ids)
        expired = [work for work in locked if timeouts.lease_has_expired(work, tx.now)]
        return interruptions.expire_leases(tx, expired, self._ledger.settings)
