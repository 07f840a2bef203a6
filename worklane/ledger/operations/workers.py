"""Works out which workers are alive, how busy they are, and which tasks none of them can take."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from worklane.model.status import Source
from worklane.model.times import iso
from worklane.store import Tx
from worklane.store.operations import pauses, workers
from worklane.store.operations.workers import Presence, Running

BEAT_EVERY = 5.0
WORKER_GONE_AFTER = 4 * BEAT_EVERY
CONSUMER_GONE_AFTER = 15 * 60.0  # longer than a claim over HTTP may wait
MOST_REPORTED = 100


@dataclass(frozen=True)
class LiveWorker:
    """A `Worker` that has given a sign of life lately. `owner` is the name on its leases."""

    owner: str
    host: str
    pid: int
    tasks: tuple[str, ...]
    slots: int
    slots_in_use: int
    stopping: bool  # it lets its handlers finish, and claims no more
    started_at: float
    last_seen_at: float

    @property
    def state(self) -> str:
        """`stopping`, `full` if every slot is in use, `working` if some are, or `idle`."""
        if self.stopping:
            return "stopping"
        if self.slots_in_use >= self.slots:
            return "full"
        return "working" if self.slots_in_use else "idle"

    def to_json(self) -> dict[str, Any]:
        times = {"started_at": iso(self.started_at), "last_seen_at": iso(self.last_seen_at)}
        return {**vars(self), "tasks": list(self.tasks), **times, "state": self.state}


class Roster:
    """The workers and consumers of a ledger, at one moment."""

    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._known = workers.every(tx)
        alive = (p for p in self._known if p.slots and self._age(p) <= WORKER_GONE_AFTER)
        self.workers = sorted(alive, key=lambda p: (p.host, p.pid, p.started_at))

    def listed(self) -> list[LiveWorker]:
        return [
            LiveWorker(
                p.owner, p.host or "", p.pid or 0, tuple(p.tasks or ()), p.slots or 0,
                self.slots_in_use[p.worker_id], bool(p.stopping), p.started_at, p.seen_at,
            )
            for p in self.workers
        ]  # fmt: skip

    @cached_property
    def slots_in_use(self) -> Counter[str]:
        """By worker id. It comes from the leases, so it is newer than any heartbeat.

        The workers of one process share an owner. Each lease goes to the first that could hold it.
        """
        used = Counter({p.worker_id: p.unleased for p in self.workers})
        by_owner = defaultdict(list)
        for p in sorted(self.workers, key=lambda p: (len(p.tasks or ()), -p.started_at)):
            by_owner[p.owner].append(p)
        for item in self._running:
            for p in by_owner.get(item.owner, ()):
                could_hold = _knows(p, item.task) and item.since >= p.started_at
                if could_hold and used[p.worker_id] < (p.slots or 0):
                    used[p.worker_id] += 1
                    break
        return used

    @cached_property
    def consumers(self) -> list[Presence]:
        """Those that claimed lately or still hold a lease, with the latest claim first."""
        alive = (
            p
            for p in self._known
            if not p.slots and (self._age(p) <= CONSUMER_GONE_AFTER or p.owner in self._holders)
        )
        return sorted(alive, key=self._age)

    def workers_of(self, task: str) -> list[Presence]:
        return [p for p in self.workers if _knows(p, task)]

    def consumers_of(self, task: str) -> list[Presence]:
        return [p for p in self.consumers if _knows(p, task)]

    def other_holder(self, task: str) -> str | None:
        """Who runs an item of `task` now without being a worker, as a host that claims by id."""
        return self._other_holders.get(task)

    def known_tasks(self) -> set[str]:
        return {task for p in (*self.workers, *self.consumers) for task in p.tasks or ()}

    @cached_property
    def _running(self) -> list[Running]:
        return workers.running(self._tx)

    @cached_property
    def _holders(self) -> set[str]:
        return {item.owner for item in self._running if item.lease_expires_at > self._tx.now}

    @cached_property
    def _other_holders(self) -> dict[str, str]:
        # Workers that are gone count here: their leases last a while after them.
        of_workers = {(p.owner, task) for p in self._known if p.slots for task in p.tasks or ()}
        return {
            item.task: item.owner
            for item in self._running
            if item.lease_expires_at > self._tx.now and (item.owner, item.task) not in of_workers
        }

    def _age(self, presence: Presence) -> float:
        # If the clock was set back, the last sign of life lies in the future.
        return abs(self._tx.now - presence.seen_at)


def tasks_without_worker(tx: Tx) -> dict[str, float]:
    """The tasks with ready work that nobody alive would claim, and its seconds in the queue.

    Paused work is left out. At most `MOST_REPORTED` tasks are returned, the first by name.
    """
    roster, paused = Roster(tx), pauses.listed(tx)
    fine = {task for p in roster.workers if not p.stopping for task in p.tasks or ()}
    fine |= {pause.task for pause in paused if pause.task}
    free_sources = {str(source) for source in Source} - {pause.source for pause in paused}
    untaken = {}
    for task in workers.ready_tasks(tx, MOST_REPORTED + len(fine | roster.known_tasks())):
        if task in fine or roster.other_holder(task):
            continue
        consumed = {p.source for p in roster.consumers_of(task)}
        if None not in consumed:
            untaken[task] = free_sources - consumed
    found = sorted(workers.ready_since(tx, untaken).items())[:MOST_REPORTED]
    return {task: max(tx.now - since, 0) for task, since in found}


def _knows(presence: Presence, task: str) -> bool:
    return presence.tasks is None or task in presence.tasks
