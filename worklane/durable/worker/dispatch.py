"""A worker's loop: commit the endings that are in, claim for the slots that they free, start those.

Endings and claims share one commit, so a busy worker syncs once for each batch of items.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from worklane.durable.replay import endings
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.endings import Ending
from worklane.durable.replay.execution import Execution
from worklane.durable.steps import crashpoints
from worklane.durable.worker import handlers
from worklane.durable.worker.app import App
from worklane.durable.worker.selection import Selector
from worklane.durable.worker.work_watcher import WorkWatcher
from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import key_holds
from worklane.ledger.rules.claims import Grant
from worklane.model.errors import LeaseLost, NotFound, StorageError
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import items

log = logging.getLogger("worklane.worker")

_OUTAGE_PAUSE = 0.5
_DRAIN_CHECK = 0.05


class Dispatcher:
    """`spawn` starts a thread. `drained` is asked, if given, whenever nothing is in hand."""

    def __init__(
        self,
        app: App,
        ledger: Ledger,
        selector: Selector,
        concurrency: int,
        spawn: Callable[[Callable[[], None]], None],
        drained: Callable[[Tx], bool] | None,
    ) -> None:
        self.claiming = True
        # Each item in hand, and its ending once the handler has stopped.
        self.held: dict[Execution, Ending | None] = {}
        self._app, self._ledger, self._selector = app, ledger, selector
        self._concurrency, self._spawn, self._drained = concurrency, spawn, drained
        self._store = ledger._store
        self._loop = SharedLoop()
        self._watcher = WorkWatcher(self._store, selector, self.wake)
        self._news: SimpleQueue[Execution | None] = SimpleQueue()
        self._to_start: SimpleQueue[Execution | None] = SimpleQueue()
        self._lanes = 0
        self._outage: str | None = None
        self._closed = threading.Event()

    def wake(self) -> None:
        """Safe in a signal handler."""
        self._news.put(None)

    def loop(self) -> None:
        self._spawn(self._watcher.watch)
        ended: list[Execution] = []
        while (self.claiming or self.held) and not self._closed.is_set():
            wanted = self._concurrency - len(self.held) + len(ended) if self.claiming else 0
            idle = not ended
            try:
                grants = self._exchange(ended, wanted)
                self._start(grants)
                if len(grants) < wanted:
                    if not self.held and self._drained and self._store.read(self._drained):
                        return
                    self._watcher.want(last_was_useless=idle and not grants)
                self._report_outage(None)
            except StorageError as error:
                self._report_outage(str(error))
                self._closed.wait(_OUTAGE_PAUSE)
                self.wake()
            if self.claiming or self.held:
                ended = [run for run in ended if run in self.held] + self._await_news()

    def close(self) -> None:
        """Commit the endings that are in, and hand back the rest. Their handlers may run on."""
        self.claiming = False
        self._closed.set()
        self._watcher.close()
        self.wake()
        left = dict(self.held)
        for run in left:
            run.hand_back_soon()
        try:
            for run, ending in left.items():
                self._end_alone(run, ending or run.hand_back)
        finally:
            for run in left:
                run.abandoned = True
                run.lose_lease()
                self._ledger._renewer.drop(run.lease)
            for _ in range(self._lanes):
                self._to_start.put(None)
            self._loop.close()

    def _await_news(self) -> list[Execution]:
        news = []
        with suppress(Empty):
            news.append(self._news.get(timeout=_DRAIN_CHECK if self._awaits_others() else None))
            while not self._news.empty():
                news.append(self._news.get())
        return [run for run in news if run]

    def _awaits_others(self) -> bool:
        return self._drained is not None and not self.held

    def _exchange(self, ended: list[Execution], wanted: int) -> list[Grant]:
        due = [(run, ending) for run in ended if (ending := self.held.get(run))]

        def exchange(tx: Tx) -> tuple[list[Work], list[Grant]]:
            if wanted:
                self._selector.lock_limits(tx)
            items.lock_those_held(tx, [(run.work.work_id, run.lease.token) for run, _ in due])
            results = [ending(tx) for _, ending in due]
            return results, self._selector.claim(tx, wanted) if wanted and self.claiming else []

        if not (due or wanted):
            return []
        try:
            results, grants = self._store.write(exchange)
        except Exception:
            if not due:
                raise
            for run, ending in due:  # one that is refused must not hold up the others
                self._end_alone(run, ending)
            return self._exchange([], wanted)
        for (run, _), work in zip(due, results, strict=True):
            self._let_go(run, work)
        return grants

    def _end_alone(self, run: Execution, ending: Ending) -> None:
        work = None
        with suppress(LeaseLost, NotFound):
            try:
                work = self._store.write(ending)
            except (LeaseLost, StorageError):
                raise
            except Exception as error:
                problem = f"its ending could not be recorded: {error}"
                work = self._store.write(endings.failing(run, "unclassified", problem))
        if work is None and run.has_steps and not self._closed.is_set():
            self._store.write(
                partial(key_holds.give_up, work_id=run.work.work_id, token=run.lease.token)
            )
        self._let_go(run, work)

    def _let_go(self, run: Execution, work: Work | None) -> None:
        crashpoints.reach("after_ending")
        self._ledger._renewer.drop(run.lease)
        self.held.pop(run, None)
        task, work_id = run.work.task, run.work.work_id
        if work is None:
            log.warning("%s %s was cancelled or lost its lease while it ran", task, work_id)
        elif work.status is not Status.DONE:
            why = None if work.status is Status.QUEUED or work.waiting else work.summary
            why = why or work.waiting_ref or work.status_reason
            log.info("%s %s is %s: %s", task, work_id, work.status, why)

    def _start(self, grants: list[Grant]) -> None:
        runs = [
            Execution(Lease(self._ledger, *grant), self._app._policy_of, self._loop)
            for grant in grants
        ]
        for run in runs:
            crashpoints.reach("after_claim")
            self.held[run] = None
            self._ledger._renewer.keep(run.lease)
        for run in runs:
            if self._closed.is_set():
                self._end_alone(run, run.hand_back)
            elif self._concurrency == 1:
                self._run(run)  # there is nothing else to do meanwhile, and a hand-off costs time
            else:
                self._to_start.put(run)
        while self._concurrency > 1 and self._lanes < len(self.held):
            self._lanes += 1
            self._spawn(self._lane)

    def _lane(self) -> None:
        while run := self._to_start.get():
            self._run(run)

    def _run(self, run: Execution) -> None:
        ending = handlers.call(self._app._tasks[run.work.task or ""], run)
        crashpoints.reach("before_ending")
        if not self._closed.is_set():
            self.held[run] = ending
            self._news.put(run)

    def _report_outage(self, outage: str | None) -> None:
        if outage and not self._outage:
            log.warning("waiting for the ledger: %s", outage)
        elif self._outage and not outage:
            log.info("the ledger is back")
        self._outage = outage
