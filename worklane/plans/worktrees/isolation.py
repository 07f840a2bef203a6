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
from worklane.plans import plan_journal, validators, worktrees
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
    if not plan.isolated:
        return None
    needs = plan._patched(step.depends_on)
    by_approval = step.validator.type is ValidatorType.ORCHESTRATOR_APPROVAL
    # An approval has work of its own only if the step had another validator before.
    has_work = worktrees.is_coding(step.validator) or step.patch or step.worktree
    if has_work or (needs and not by_approval):
        return _create(plan, step.id, needs, settings)
    return None


def for_criteria(plan: Plan, settings: PlanSettings) -> Worktree | None:
    needs = plan._patched()
    return _create(plan, _CRITERIA_ID, needs, settings) if needs else None


def patch_of(plan: Plan, step: PlanStep, settings: PlanSettings) -> Path | None:
    return worktrees.patch_of(plan.plan_id, step.id, _plan_settings(plan, settings))


def hand_in(plan: Plan, step: PlanStep, settings: PlanSettings) -> dict[str, Any]:
    """Export and remove the step's worktree, if it has one. Return the journal's fields for it."""
    if not step.worktree:
        return {}
    for tree in worktrees.list_worktrees(_plan_settings(plan, settings)):
        if (tree.plan_id, tree.step_id) == (plan.plan_id, step.id):
            worktrees.remove(tree)
    return _removal_payload(patch_of(plan, step, settings))


def checked_marker(plan: Plan, settings: PlanSettings) -> Path:
    """A file that exists once the plan's verified patches have been checked against each other."""
    return worktrees.plan_folder(plan.plan_id, _plan_settings(plan, settings)) / ".checked"


@contextmanager
def plan_lock(plan: Plan, settings: PlanSettings) -> Iterator[None]:
    """Lock the plan's worktrees, so that none is removed just as its step starts.

    Hold the lock from reading the journal until the worktree has been created or removed. Also hold
    it to change which patches are verified.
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
                    PlanEventType.WORKTREE_REMOVED, step_id=step_id, **_removal_payload(patch)
                )
            journal.save()
            return journal.plan

        return ledger._store.write(record) if patches else plan


def _removal_payload(patch: Path | None) -> dict[str, Any]:
    """The journal fields that record that a step's worktree has been removed."""
    return {"worktree": None, "patch": patch and str(patch)}


def _create(plan: Plan, id: str, needs: list[PlanStep], settings: PlanSettings) -> Worktree:
    validators.allowed_workspace(plan.workspace, settings)
    patches, kept = [step.patch for step in needs if step.patch], _plan_settings(plan, settings)
    return worktrees.create(plan.workspace, plan.plan_id, id, kept, patches, plan.base)


def _plan_settings(plan: Plan, settings: PlanSettings) -> PlanSettings:
    return replace(settings, dir=Path(plan.worktrees_dir)) if plan.worktrees_dir else settings
