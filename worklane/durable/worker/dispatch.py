"""Runs a worker's loop: commit the executions that ended, claim more items, and start them.

The endings and the claims share one commit, so a busy worker syncs to disk once for each batch.
"""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from worklane.durable.replay import endings
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.endings import Ending
from worklane.durable.replay.execution import Execution
from worklane.durable.steps import crashpoints
from worklane.durable.warm.execution import WarmExecution
from worklane.durable.warm.pool import WarmHandlers
from worklane.durable.worker import handlers
from worklane.durable.worker.app import App, Task
from worklane.durable.worker.selection import Selector
from worklane.durable.worker.work_watcher import WorkWatcher
from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import key_holds, retries
from worklane.ledger.rules.agent import joins
from worklane.ledger.rules.claims import Grant
from worklane.model.errors import LeaseLost, NotFound, StorageError
from worklane.model.status import Status
from worklane.model.times import format_duration
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import items

log = logging.getLogger("worklane.worker")

_OUTAGE_PAUSE = 0.5
_DRAIN_CHECK = 0.05


class Dispatcher:
    """Keeps up to `concurrency` executions going.

    `spawn` starts a thread. If `drained` is given, it is called whenever the worker holds no item,
    and the loop ends when it returns True.
    """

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
        # The executions whose leases this worker holds. Each gets an ending when its handler stops.
        self.held: dict[Execution, Ending | None] = {}
        self.warm = WarmHandlers(ledger, self.wake)
        self._app, self._ledger, self._selector = app, ledger, selector
        self._concurrency, self._spawn, self._drained = concurrency, spawn, drained
        self._store = ledger._store
        self._loop = SharedLoop()
        self._watcher = WorkWatcher(self._store, selector, self.wake)
        # None in `_ended` only wakes the loop. None in `_to_start` ends one thread.
        self._ended: SimpleQueue[Execution | None] = SimpleQueue()
        self._to_start: SimpleQueue[Execution | None] = SimpleQueue()
        self._began: dict[Execution, float] = {}
        self._in_threads: set[Execution] = set()  # those of plain handlers, which each need one
        self._threads = 0
        self._outage: str | None = None
        self._closed = threading.Event()

    def wake(self) -> None:
        """Make the loop go round again. A signal handler may call this."""
        self._ended.put(None)

    def loop(self) -> None:
        self._spawn(self._watcher.watch)
        ended: list[Execution] = []
        while (self.claiming or self.held or self.warm) and not self._closed.is_set():
            wanted = self._concurrency - len(self.held) + len(ended) if self.claiming else 0
            idle = not ended
            try:
                grants, ended = self._end_and_claim(ended, wanted), []
                self._start(grants)
                if len(grants) < wanted:
                    if self._is_drained():
                        self.claiming = False
                    else:
                        self._watcher.want(last_was_useless=idle and not grants)
                self._report_outage(None)
            except StorageError as error:
                self._report_outage(str(error))
                self._closed.wait(_OUTAGE_PAUSE)
                self.wake()
            if not self.claiming:
                self.warm.evict_all()
            if self.claiming or self.held or self.warm:
                uncommitted = [execution for execution in ended if execution in self.held]
                ended = uncommitted + self._await_endings()

    def close(self) -> None:
        """Commit the executions that have ended, and hand the other items back to the queue.

        The handlers of those items may keep running.
        """
        self.claiming = False
        self._closed.set()
        self._watcher.close()
        self.wake()
        self.warm.evict_all()
        remaining = dict(self.held)
        for execution in remaining:
            execution.hand_back_soon()
        try:
            for execution, ending in remaining.items():
                self._end_alone(execution, ending or execution.hand_back)
        finally:
            for execution in remaining:
                execution.abandoned = True
                execution.lose_lease()
                self._ledger._renewer.drop(execution.lease)
            for _ in range(self._threads):
                self._to_start.put(None)
            self._loop.close()

    def _await_endings(self) -> list[Execution]:
        ended = []
        with suppress(Empty):
            ended.append(self._ended.get(timeout=_DRAIN_CHECK if self._may_be_drained() else None))
            while not self._ended.empty():
                ended.append(self._ended.get())
        return [execution for execution in ended if execution]

    def _may_be_drained(self) -> bool:
        return self._drained is not None and not self.held

    def _is_drained(self) -> bool:
        if self.held or not (self._drained and self._store.read(self._drained)):
            return False
        # No more children will end here, so a parent need not wait for the rest of a batch.
        if not self._store.read(joins.open_batches):
            return True
        return not self._store.write(lambda tx: retries.end_batches(tx, self._selector.tasks))

    def _end_and_claim(self, ended: list[Execution], wanted: int) -> list[Grant]:
        """Commit the endings of `ended` and claim up to `wanted` items, in one transaction."""
        due = [(execution, ending) for execution in ended if (ending := self.held.get(execution))]
        due.sort(key=lambda each: each[0].work.seq)  # in this order, updates share a statement

        def end_and_claim(tx: Tx) -> tuple[list[Work], list[Grant]]:
            if wanted:
                self._selector.lock_limits(tx)
            items.lock_those_held(tx, [(each.work.work_id, each.lease.token) for each, _ in due])
            results = [ending(tx) for _, ending in due]
            return results, self._selector.claim(tx, wanted) if wanted and self.claiming else []

        if not (due or wanted):
            return []
        try:
            results, grants = self._store.write(end_and_claim)
        except Exception:
            if not due:
                raise
            # Commit the endings one by one, so that one that is refused does not block the others.
            for execution, ending in due:
                self._end_alone(execution, ending)
            return self._end_and_claim([], wanted)
        for (execution, _), work in zip(due, results, strict=True):
            self._forget(execution, work)
        return grants

    def _end_alone(self, execution: Execution, ending: Ending) -> None:
        """Commit one ending in a transaction of its own. If it is refused, fail the item."""
        work = None
        with suppress(LeaseLost, NotFound):
            try:
                work = self._store.write(ending)
            except (LeaseLost, StorageError):
                raise
            except Exception as error:
                problem = f"its ending could not be recorded: {error}"
                work = self._store.write(endings.failing(execution, "unclassified", problem))
        if (
            work is None
            and execution.has_steps
            and not (self._closed.is_set() or execution.overdue)
        ):
            work_id, token = execution.work.work_id, execution.lease.token
            self._store.write(lambda tx: key_holds.give_up(tx, work_id, token))
        self._forget(execution, work)

    def _forget(self, execution: Execution, work: Work | None) -> None:
        """Drop an execution and log how it ended. `work` is None if its lease was lost."""
        crashpoints.reach("after_ending")
        self._ledger._renewer.drop(execution.lease)
        ending = self.held.pop(execution, None)
        self._in_threads.discard(execution)
        if (began := self._began.pop(execution, None)) is not None:
            _log_ending(execution.work, work, ending, time.monotonic() - began)
        if isinstance(execution, WarmExecution) and execution.is_warm:
            is_wanted = work and self.claiming
            self.warm.keep(execution, self._task_of(execution)._keep_warm if is_wanted else 0)

    def _start(self, grants: list[Grant]) -> None:
        leases = [Lease(self._ledger, *grant) for grant in grants]
        for lease in leases:
            crashpoints.reach("after_claim")
            # No step can start without the ledger, so a handler may outlast any outage.
            self._ledger._renewer.keep(lease, lost_when_cut_off=False)
        for execution, is_resumed in list(map(self._hold, leases)):
            if self._closed.is_set():
                execution.hand_back_soon()
                self._end_alone(execution, execution.hand_back)
            elif is_resumed:
                continue
            elif isinstance(execution, WarmExecution):
                start = partial(self._start_apart, execution)
                self.warm.after_unwinding(execution.work.work_id, start)
            elif self._concurrency == 1:
                # Use this thread: it has nothing else to do, and passing the work on takes time.
                jobs.run_here(self._execute(execution))
            elif self._task_of(execution)._is_async:
                self._start_apart(execution)
            else:
                self._in_threads.add(execution)
                self._to_start.put(execution)
        while self._threads < len(self._in_threads):
            self._threads += 1
            self._spawn(self._execute_queued)

    def _hold(self, lease: Lease) -> tuple[Execution, bool]:
        """The execution for a new lease, and whether it is a warm one, which has gone on by now."""
        began, given = time.monotonic(), (lease, self._app._policy_of, self._loop)
        if self._app._tasks[lease.work.task or ""]._keep_warm:
            resumed = self.warm.resume(lease)
            execution: Execution = resumed or WarmExecution(*given, self._hand_in)
        else:
            resumed, execution = None, Execution(*given)
        self._began[execution] = began
        self.held.setdefault(execution, None)
        return execution, resumed is not None

    def _start_apart(self, execution: Execution) -> None:
        """Use none of the threads that are counted by slot, as a warm handler has no slot."""
        if self._task_of(execution)._is_async:
            self._loop.jobs.start(self._execute(execution)).add_done_callback(self._report)
        else:
            self._spawn(lambda: jobs.run_here(self._execute(execution)))

    def _task_of(self, execution: Execution) -> Task:
        return self._app._tasks[execution.work.task or ""]

    def _report(self, job: Future[None]) -> None:
        if job.exception() is not None:
            self._spawn(job.result)  # an error in a thread of the worker is raised by its `run`

    def _execute_queued(self) -> None:
        while execution := self._to_start.get():
            jobs.run_here(self._execute(execution))

    async def _execute(self, execution: Execution) -> None:
        ending = await handlers.call(self._task_of(execution), execution)
        if isinstance(execution, WarmExecution) and execution.is_warm:
            execution.unwound.set_result(None)
        else:
            self._hand_in(execution, ending)

    def _hand_in(self, execution: Execution, ending: Ending) -> None:
        crashpoints.reach("before_ending")
        if not self._closed.is_set():
            self.held[execution] = ending
            self._ended.put(execution)

    def _report_outage(self, outage: str | None) -> None:
        if outage and not self._outage:
            log.warning("waiting for the ledger: %s", outage)
        elif self._outage and not outage:
            log.info("the ledger is back")
        self._outage = outage


def _log_ending(claimed: Work, ended: Work | None, ending: Ending | None, seconds: float) -> None:
    """Log one line. It never has the summary, as an error's text may quote the payload."""
    failed = ended is None or ended.status is Status.FAILED or ended.next_retry_at is not None
    if not log.isEnabledFor(level := logging.WARNING if failed else logging.INFO):
        return
    if ended is None:
        outcome, why = "was cancelled or lost its lease", None
    elif failed:
        outcome, why = f"is {ended.status}", ended.error_class
        if trace := ending and endings.trace_in(ending):
            why = f"{why} ({' at '.join(filter(None, (trace.raised, trace.place)))})"
    else:
        outcome, why = f"is {ended.status}", ended.waiting_ref or ended.status_reason
    facts = {
        "work_id": claimed.work_id,
        "task": claimed.task,
        "status": ended and ended.status,
        "seconds": round(seconds, 6),
    }
    log.log(
        level, "%s %s %s after %s%s", claimed.task, claimed.work_id, outcome,
        format_duration(seconds), f": {why}" if why else "", extra={"worklane": facts},
    )  # fmt: skip
