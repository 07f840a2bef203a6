"""Decides which steps get a worktree, which patches it starts with, and when it is removed."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from worklane.ledger.api import Ledger
from worklane.ledger.rules.lifecycle import LEDGER
from worklane.model.errors import StorageError, WorklaneError
from worklane.model.status import PlanEventType
from worklane.plans import plan_journal, worktrees
from worklane.plans.format.specs import ValidatorType
from worklane.plans.snapshot import Plan, PlanStep
from worklane.plans.worktrees import Worktree
from worklane.settings.plans import PlanSettings
from worklane.store import Tx

log = logging.getLogger("worklane")

_CRITERIA_ID = " acceptance criteria"  # used as a step id; no real one starts with a space


def settings_to_store(settings: PlanSettings) -> dict[str, Any]:
    """The settings that a new plan keeps, so that every process finds the same worktrees."""
    home = str(worktrees.home(settings)) if settings.isolation else None
    return {"isolated": settings.isolation, "worktrees_dir": home}


def for_step(plan: Plan, step: PlanStep, settings: PlanSettings) -> Worktree | None:
    """Return the step's worktree, or None if the step works in the main tree.

    The worktree holds the verified patches of the step's direct and indirect dependencies.
    """
    if not plan.isolated or step.validator.type is ValidatorType.ORCHESTRATOR_APPROVAL:
        return None
    patches = plan._patches(step.depends_on)
    if worktrees.is_coding(step.validator) or patches or step.patch or step.worktree:
        return worktrees.create(
            plan.workspace, plan.plan_id, step.id, _plan_settings(plan, settings), patches
        )
    return None


def for_criteria(plan: Plan, settings: PlanSettings) -> Worktree | None:
    if patches := plan._patches(step.id for step in plan.steps):
        return worktrees.create(
            plan.workspace, plan.plan_id, _CRITERIA_ID, _plan_settings(plan, settings), patches
        )
    return None


@contextmanager
def plan_lock(plan: Plan, settings: PlanSettings) -> Iterator[None]:
    """Lock the plan's worktrees, so that none is removed just as its step starts.

    Hold the lock from reading the journal until the worktree has been created or removed.
    """
    if not plan.isolated:
        yield
        return
    folder = worktrees.plan_folder(plan.plan_id, _plan_settings(plan, settings))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise StorageError(f"cannot keep worktrees in {folder} (plans.dir): {error}") from None
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    finally:
        os.close(lock)


def remove_unused(ledger: Ledger, plan_id: str) -> Plan:
    """Export and remove the worktrees that nothing uses. One that cannot be exported stays."""
    read = partial(plan_journal.read, plan_id=plan_id)
    plan = ledger._store.read(read)
    if not plan.isolated:
        return plan
    settings = _plan_settings(plan, ledger.settings.plans)
    with plan_lock(plan, settings):
        plan = ledger._store.read(read)
        kept = {step.id for step in plan.steps if step.under_way}
        kept |= {_CRITERIA_ID} if plan.awaits_criteria else set()
        for tree in worktrees.list_worktrees(settings):
            if tree.plan_id == plan_id and tree.step_id not in kept:
                try:
                    worktrees.remove(tree)
                except WorklaneError as error:
                    log.warning("a worktree of %s could not be removed: %s", plan_id, error)
                    kept.add(tree.step_id)
        gone = [step.id for step in plan.steps if step.worktree and step.id not in kept]
        patches = {id: worktrees.patch_of(plan_id, id, settings) for id in gone}

        def record(tx: Tx) -> Plan:
            journal = plan_journal.PlanJournal(tx, plan_id, LEDGER, ledger.settings)
            for step_id, patch in patches.items():
                journal.record(
                    PlanEventType.WORKTREE_REMOVED, step_id=step_id, **removal_payload(patch)
                )
            journal.save()
            return journal.plan

        return ledger._store.write(record) if patches else plan


def removal_payload(patch: Path | None) -> dict[str, Any]:
    """The journal fields that record that a step's worktree has been removed."""
    return {"worktree": None, "patch": patch and str(patch)}


def _plan_settings(plan: Plan, settings: PlanSettings) -> PlanSettings:
    return replace(settings, dir=Path(plan.worktrees_dir)) if plan.worktrees_dir else settings
