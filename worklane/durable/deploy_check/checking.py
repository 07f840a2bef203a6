"""Chooses the items that a deploy must not break, and replays each under a time limit."""

import copy
import sys
import threading
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial

from worklane.durable.deploy_check import verdicts
from worklane.durable.deploy_check.dry_run import DryRun
from worklane.durable.deploy_check.verdicts import Checked, Verdict
from worklane.durable.journal import Journal
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.async_tasks import AsyncBranches
from worklane.durable.replay.concurrency.branches import ThreadBranches
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.worker import handlers
from worklane.durable.worker.app import App, Task
from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.ledger.maintenance import Progress
from worklane.model.errors import InvalidInput
from worklane.model.filters import WorkFilter
from worklane.model.output.text import quoted
from worklane.model.status import LIVE, ClaimMode, ItemKind, Status
from worklane.model.times import SystemClock, format_duration
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.admin import read_only
from worklane.store.views import listings
from worklane.store.work import events, items

MAX_HANGS = 3  # for each task: every hang costs the whole time limit, and leaves a thread behind
_PAGE = 200


class _ReadOnlyLedger(Ledger):
    def __init__(self, store: Store, settings: Settings) -> None:
        self.settings, self._store, self._clock = settings, store, SystemClock()


@contextmanager
def open_read_only(db: str | None, settings: Settings) -> Iterator[Ledger]:
    with read_only.open_store(settings.ledger_location(db), settings.storage) as store:
        yield _ReadOnlyLedger(store, settings)


class DeployCheck:
    """Replays one item at a time. Give it a ledger from `open_read_only`."""

    def __init__(self, app: App, ledger: Ledger, timeout: float) -> None:
        self.hangs: Counter[str] = Counter()  # by task: the handlers that may still be running
        self._app, self._ledger, self._timeout = app, ledger, timeout
        self._loop = SharedLoop()
        self._stand_ins = {name: _without_handler(task) for name, task in app._tasks.items()}

    def run(self, ids: Sequence[str], skip: Collection[str], progress: Progress) -> list[Checked]:
        """Check the items in `ids`, or else the live ones. Leave out the tasks in `skip`."""
        chosen = self._named(ids, skip) if ids else self._live(skip)
        found = []
        try:
            for done, work_id in enumerate(chosen):
                progress(done, len(chosen))
                work, has_steps, now = self._ledger._store.read(partial(_read, work_id))
                if work:  # a live ledger may have pruned it
                    found.append(self._check(work, now, calls_handler=has_steps or bool(ids)))
        finally:
            self._loop.close()
        return found

    def _named(self, ids: Sequence[str], skip: Collection[str]) -> list[str]:
        named = {work.work_id: work for work in map(self._ledger.get, ids)}
        for work in named.values():
            if not _is_for_workers(work):
                raise InvalidInput(f"{work.work_id} is run by no handler, so it has no replay")
        return [work.work_id for work in named.values() if work.task not in skip]

    def _live(self, skip: Collection[str]) -> list[str]:
        def read(tx: Tx) -> list[str]:
            found, before = [], sys.maxsize
            while page := listings.newest(tx, WorkFilter(LIVE), before, _PAGE):
                found += [w.work_id for w in page if _is_for_workers(w) and w.task not in skip]
                before = page[-1].seq
            return found[::-1]

        return self._ledger._store.read(read)

    def _check(self, work: Work, now: float, calls_handler: bool) -> Checked:
        name = work.task or ""
        if name not in self._app._tasks:
            # An item with no steps may be for a claim loop, which needs no app.
            reason = (
                f"this app has no task {quoted(name)}, so its workers never claim the item: keep "
                "the task until its items have ended. If other code runs it, leave it out with "
                "--skip"
            )
            return Checked.of(work, Verdict.BREAKS if calls_handler else Verdict.UNKNOWN, reason)
        if not calls_handler:
            # There is nothing to replay, and a handler that makes no steps would do its whole job.
            checked = self._replay(self._stand_ins[name], work, now)
            if checked.verdict is not Verdict.OK:
                return checked
            return Checked.of(work, Verdict.OK, "it has made no step, so it was not replayed")
        if self.hangs[name] >= MAX_HANGS:
            reason = f"it was not replayed, as {MAX_HANGS} items of its task hung: fix that first"
            return Checked.of(work, Verdict.UNKNOWN, reason)
        return self._replay(self._app._tasks[name], work, now)

    def _replay(self, task: Task, work: Work, now: float) -> Checked:
        lease = Lease(self._ledger, _as_claimed(work, now), "")
        run = DryRun(lease, self._app._policy_of, self._loop)
        outcome: Future[Checked] = Future()

        def replay() -> None:
            try:
                outcome.set_result(_execute(task, work, run))
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=replay, name="worklane-replay", daemon=True).start()
        if wait([outcome], self._timeout).done:
            if run.outage:
                raise run.outage
            return outcome.result()
        run.abandoned = True
        run.lose_lease()
        self.hangs[task.name] += 1
        self._loop.close()
        self._loop = SharedLoop()  # the handler may be blocking the old one
        reason = (
            f"the handler was still running after {format_duration(self._timeout)}: move slow "
            "work into a step, or raise --timeout"
        )
        return Checked.of(work, Verdict.BREAKS, reason)


def _execute(task: Task, work: Work, run: DryRun) -> Checked:
    """Like `handlers.call`, but it returns a verdict in place of an ending."""
    tasks = AsyncBranches(run.loop.get()) if task._is_async else None
    if run.begin(tasks or ThreadBranches()):
        return Checked.of(work, Verdict.UNKNOWN, "its journal could not be read")
    result, error = jobs.run_here(handlers.outcome_of(task, run, tasks))
    return verdicts.judge(work, run, result, error)


def _read(work_id: str, tx: Tx) -> tuple[Work | None, bool, float]:
    """The item, whether it has made a step, and the time."""
    work = items.get(tx, work_id)
    is_plain = work is None or work.kind is ItemKind.PLAIN
    return work, not is_plain and bool(Journal(events.of_work(tx, work_id)).steps), tx.now


def _is_for_workers(work: Work) -> bool:
    claimable = work.claim_mode in (ClaimMode.OPEN, ClaimMode.RESERVED)
    return claimable and work.task is not None and work.kind is not ItemKind.OUTSIDE_RUN


def _as_claimed(work: Work, now: float) -> Work:
    """The item as its next claim would leave it, which is what the handler sees in `ctx.work`."""
    goes_on = work.attempt_open or work.waiting or work.finished or work.status is Status.RUNNING
    cleared = ("waiting_kind", "waiting_ref", "waiting_purpose", "next_retry_at", "finished_at")
    return work._with(
        {
            **dict.fromkeys(cleared),
            "status": Status.RUNNING,
            "status_since": now,
            "owner": work.owner or "replay",
            "attempt_count": max(work.attempt_count + (not goes_on), 1),
            "started_at": work.started_at or now,
        }
    )


def _without_handler(task: Task) -> Task:
    """The task with a handler that does nothing. Its payload is still built by its annotation."""
    stand_in = copy.copy(task)
    stand_in._handler, stand_in._is_async = lambda ctx, payload: None, False
    return stand_in
