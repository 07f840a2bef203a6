"""Runs one chaos test: starts the processes, injects the faults, waits, and checks the rules."""

import time
from contextlib import ExitStack, closing, suppress
from typing import NamedTuple

from psycopg import OperationalError

from tests.chaos import checker, diary, lone_stall, stored
from tests.chaos.cluster import Cluster
from tests.chaos.databases import DATABASES, NotYet
from tests.chaos.faults import KINDS, schedule

LOOKAHEAD = 8
PATIENCE = 1  # seconds that work may lag before the clock catches up
ASK_EVERY = 4  # seconds between requests for the work that is missing
PROGRESS_EVERY = 250  # faults
TIMEOUT = 90  # seconds for any one wait; generous, because it only detects a stall


class Outcome(NamedTuple):
    notes: dict
    stored: stored.Stored
    broken: dict
    refused_writes: int


class Stalled(Exception):
    pass


class Run:
    def __init__(self, cluster, stack):
        self._cluster, self._stack = cluster, stack
        self._controls = cluster.database.controls
        self._latest_clock = self._ask_at = 0
        self._in_force = []
        self.notes = diary.Reader(cluster.diaries).notes

    def warm_up(self):
        processes = self._cluster.processes.values()
        self._until("every process is at work", lambda: all(each.ready for each in processes))

    def inject(self, faults, progress=None):
        pending = list(faults)
        while pending:
            self._wait_until_due(time.monotonic() + pending[0].after)
            if pending[0].kind == "lone_stall":
                self._until("every fault is over", lambda: not self._in_force)
                lone_stall.inject(self._cluster, pending.pop(0), self._until, self.notes)
            else:
                self._until("a fault can be injected", lambda: self._inject_one(pending))
            if progress and (len(faults) - len(pending)) % PROGRESS_EVERY == 0:
                progress(self.notes())
        self._until("every fault is over", lambda: not self._in_force)

    def _wait_until_due(self, due):
        """Also wait for the work to meet its quotas, so that a slow machine gets slower faults."""
        self._until("a fault is due", lambda: time.monotonic() >= due)
        self._until("work goes on", lambda: self._meets_quotas(since=due))

    def _meets_quotas(self, since):
        """Retries, sleeps and the schedule stop while the clock is set back, so undo that."""
        if time.monotonic() > since + PATIENCE and not self._in_force:
            self._controls.clock = self._latest_clock
        return not checker.lags(self.notes(), time.monotonic())

    def _ask_for_missing_work(self):
        if time.monotonic() > self._ask_at:
            notes, self._ask_at = self.notes(), time.monotonic() + ASK_EVERY
            lagging = checker.lags(notes, time.monotonic())
            for part in checker.PARTS:
                if any(what in lagging or not notes[what] for what in part.QUOTAS):
                    name = part.__name__.rpartition(".")[2]
                    (self._cluster.folder / "world" / f"{name}.wanted").touch()

    def _inject_one(self, pending):
        """Inject the first of the next few faults that can be injected now."""
        injected = next(filter(self._try, pending[:LOOKAHEAD]), None)
        if injected:
            pending.remove(injected)
        return injected

    def settle(self):
        # Retries that were scheduled before the clock went back must come due.
        self._controls.clock = self._latest_clock
        self._until(
            "all has been tried", lambda: all(self.notes()[what] for what in checker.QUOTAS)
        )
        self._until("a producer reaches the database", self._has_created_since(time.monotonic()))
        self._cluster.stop_producing()
        self._until("all work ends or waits", self._stop_if_idle, pause=0.2)

    def _stop_if_idle(self):
        """If the schedule fired just before the stop, the processes start again."""
        if self._is_idle():
            self._cluster.kill_all()
            return self._is_idle()
        return False

    def _has_created_since(self, moment):
        return lambda: any(entry["at"] > moment for entry in self.notes()["created"])

    def _is_idle(self):
        with suppress(OperationalError), closing(self._cluster.database.connect()) as connection:
            return stored.is_idle(connection, self._cluster.folder)
        return False

    def _try(self, fault):
        if fault.kind == "lone_stall":
            return False  # it waits until it is first in line
        undo = self._stack.enter_context(ExitStack())
        try:
            undo.enter_context(KINDS[fault.kind].inject(self._cluster, fault))
        except NotYet:
            return False
        self.notes()["fault"].append({"at": time.monotonic(), **fault._asdict()})
        self._in_force.append((time.monotonic() + fault.lasts, undo))
        self._latest_clock = max(self._latest_clock, self._controls.clock)
        return True

    def _until(self, what, condition, pause=0.02):
        deadline = time.monotonic() + TIMEOUT
        while True:
            for entry in [entry for entry in self._in_force if entry[0] <= time.monotonic()]:
                self._in_force.remove(entry)
                entry[1].close()
            self._cluster.keep_running()
            self._ask_for_missing_work()
            if condition():
                return
            if time.monotonic() > deadline:
                raise Stalled(f"waited {TIMEOUT} s, but it is not yet true that {what}")
            time.sleep(pause)


def run(folder, kind, seed, faults, break_fencing=False, synchronous=None, progress=None):
    """PostgreSQL's account must be able to enter `folder`, which keeps the logs and diaries."""
    with ExitStack() as stack:
        database = DATABASES[kind](folder, stack)
        cluster = Cluster(folder, stack, database, seed, break_fencing, synchronous)
        this, surprises = Run(cluster, stack), []
        try:
            this.warm_up()
            this.inject(schedule(seed, faults, kind), progress)
            this.settle()
        except Stalled as stalled:
            surprises.append(str(stalled))
        cluster.kill_all()
        with closing(database.connect()) as connection:
            found = stored.read(connection, folder)
        notes = this.notes(final=True)
        surprises += cluster.crashes + database.damage()
        notes["surprise"] += [{"error": text} for text in surprises]
        return Outcome(notes, found, checker.check(notes, found), database.controls.refused)
