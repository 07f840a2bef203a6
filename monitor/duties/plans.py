"""Brings plans up to date with their items, and finishes the work that a crash left undone."""

import logging
import threading
from typing import TYPE_CHECKING

from worklane.ledger.api import Ledger
from worklane.model.errors import WorklaneError
from worklane.monitor.duty import BATCH, Sweep
from worklane.store import Tx
from worklane.store.durable import plans

if TYPE_CHECKING:
    from worklane.plans.validators.jobs import Job

log = logging.getLogger("worklane.monitor")

_MAX_THREADS = 4
_TIDY_EVERY = 60.0  # how often to look for worktrees that are stuck or in no plan journal


class PlanUpkeep:
    """Runs validators and git in threads that no sweep waits for, as they can take minutes."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._threads: dict[str, threading.Thread] = {}
        self._with_stray_worktrees: set[str] = set()
        self._tidied: set[tuple[str, int]] = set()
        self._looked_at: float | None = None

    def __call__(self, sweep: Sweep) -> int:
        def find_plans(tx: Tx) -> tuple[list[str], list[str]]:
            return plans.changed_outside(tx)[:BATCH], plans.needing_upkeep(tx)

        self._threads = {id: thread for id, thread in self._threads.items() if thread.is_alive()}
        self._find_stray_worktrees(sweep)
        behind, busy = sweep.store.read(find_plans)
        handled, fault = 0, None
        for plan_id in dict.fromkeys((*behind, *busy, *self._with_stray_worktrees)):
            try:
                handled += self._advance(plan_id) or plan_id in behind
            except Exception as error:  # one damaged plan must not hold up the others
                fault = error
        if fault:
            raise fault
        return handled

    def finish(self) -> None:
        for thread in self._threads.values():
            thread.join()

    def _find_stray_worktrees(self, sweep: Sweep) -> None:
        now = self._ledger._clock.monotonic()
        if self._looked_at is not None and now - self._looked_at < _TIDY_EVERY:
            return
        self._looked_at, self._tidied = now, set()
        if sweep.settings.plans.isolation:
            from worklane.plans.worktrees import list_worktrees

            plan_ids = {tree.plan_id for tree in list_worktrees(sweep.settings.plans)}
            # Other ledgers may keep their worktrees in the same folder.
            self._with_stray_worktrees = sweep.store.read(
                lambda tx: {id for id in plan_ids if plans.snapshot(tx, id)}
            )

    def _advance(self, plan_id: str) -> bool:
        from worklane.plans.validators import verification

        has_room = plan_id not in self._threads and len(self._threads) < _MAX_THREADS
        plan, job = verification.change(self._ledger, plan_id, take_job=has_room)
        untidy = plan._has_unused_worktree and (plan_id, plan.position) not in self._tidied
        if not (has_room and (job or untidy or plan_id in self._with_stray_worktrees)):
            return False
        self._tidied.add((plan_id, plan.position))
        self._with_stray_worktrees.discard(plan_id)
        self._threads[plan_id] = thread = threading.Thread(
            target=self._validate_and_tidy, args=(plan_id, job), name="worklane-plans", daemon=True
        )
        thread.start()
        return True

    def _validate_and_tidy(self, plan_id: str, job: "Job | None") -> None:
        from worklane.plans.validators import verification
        from worklane.plans.worktrees import isolation

        try:
            if job:
                verification.run_jobs(self._ledger, job)
            isolation.remove_unused(self._ledger, plan_id)
        except WorklaneError as error:
            log.error("plans: %s: %s", plan_id, error)
