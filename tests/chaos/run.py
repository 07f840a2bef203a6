"""One run: start everything, strike, let it settle, and check."""

import time
from contextlib import ExitStack, closing, suppress
from typing import NamedTuple

from psycopg import OperationalError

from tests.chaos import checker, diary, stored
from tests.chaos.cluster import Cluster
from tests.chaos.databases import DATABASES, NotYet
from tests.chaos.faults import KINDS, schedule

LOOKAHEAD = 8
PATIENCE = 90  # seconds for any one wait: a bound on failure, not a measure


class Outcome(NamedTuple):
    told: dict
    stored: stored.Stored
    broken: dict
    refused_writes: int


class Stalled(Exception):
    pass


class Run:
    def __init__(self, cluster, stack):
        self._cluster, self._stack = cluster, stack
        self._dials = cluster.database.dials
        self._latest_clock = 0
        self._in_force = []
        self.told = diary.Reader(cluster.diaries).told

    def warm_up(self):
        processes = self._cluster.processes.values()
        self._until("every process is at work", lambda: all(each.ready for each in processes))

    def strike(self, faults):
        pending = list(faults)
        while pending:
            self._wait_for_turn(time.monotonic() + pending[0].after)
            self._until("a fault can strike", lambda: self._strike_one(pending))
        self._until("every fault is over", lambda: not self._in_force)

    def _wait_for_turn(self, due):
        """On a slow machine the faults slow down, and do not crowd out the work."""
        self._until("a fault is due", lambda: time.monotonic() >= due)
        self._until("work goes on", lambda: not any(checker.lags(self.told(), time.monotonic())))

    def _strike_one(self, pending):
        """A fault whose target is down lets the next few go first."""
        struck = next(filter(self._try, pending[:LOOKAHEAD]), None)
        if struck:
            pending.remove(struck)
        return struck

    def settle(self):
        # Retries that were scheduled before the clock went back must come due.
        self._dials.clock = self._latest_clock
        self._until("all has been tried", lambda: all(self.told()[what] for what in checker.QUOTAS))
        self._until("a producer reaches the database", self._has_created_since(time.monotonic()))
        self._cluster.stop_producing()
        self._until("all work ends or waits", self._is_idle, pause=0.2)

    def _has_created_since(self, moment):
        return lambda: any(entry["at"] > moment for entry in self.told()["created"])

    def _is_idle(self):
        with suppress(OperationalError), closing(self._cluster.database.connect()) as connection:
            return stored.count_busy(connection) == 0
        return False

    def _try(self, fault):
        harm = self._stack.enter_context(ExitStack())
        try:
            harm.enter_context(KINDS[fault.kind].strike(self._cluster, fault))
        except NotYet:
            return False
        self.told()["fault"].append({"at": time.monotonic(), **fault._asdict()})
        self._in_force.append((time.monotonic() + fault.lasts, harm))
        self._latest_clock = max(self._latest_clock, self._dials.clock)
        return True

    def _until(self, what, condition, pause=0.02):
        deadline = time.monotonic() + PATIENCE
        while True:
            for entry in [entry for entry in self._in_force if entry[0] <= time.monotonic()]:
                self._in_force.remove(entry)
                entry[1].close()
            self._cluster.tend()
            if condition():
                return
            if time.monotonic() > deadline:
                raise Stalled(f"waited {PATIENCE} s in vain until {what}")
            time.sleep(pause)


def run(folder, kind, seed, faults, break_fencing=False):
    """PostgreSQL's account must be able to enter `folder`, which keeps the logs and diaries."""
    with ExitStack() as stack:
        database = DATABASES[kind](folder, stack)
        cluster = Cluster(folder, stack, database, seed, break_fencing)
        this, surprises = Run(cluster, stack), []
        try:
            this.warm_up()
            this.strike(schedule(seed, faults))
            this.settle()
        except Stalled as stalled:
            surprises.append(str(stalled))
        cluster.kill_all()
        with closing(database.connect()) as connection:
            found = stored.read(connection)
        told = this.told()
        surprises += cluster.crashes + database.damage()
        told["surprise"] += [{"error": text} for text in surprises]
        return Outcome(told, found, checker.check(told, found), database.dials.refused)
