"""Creates the items for a plan and its steps, and starts the plan journal."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from worklane.ledger.rules import creation
from worklane.model.errors import NotAllowed
from worklane.model.ids import new_token
from worklane.model.status import ClaimMode, PlanEventType
from worklane.model.work import NewWork
from worklane.plans import settling, validators
from worklane.plans.format.specs import PlanSpec, StepSpec, Validator
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Plan
from worklane.settings import Settings
from worklane.settings.plans import PlanSettings
from worklane.store import Tx
from worklane.store.work import events

# A step stays queued for as long as its dependencies take, so it has no start timeout.
# A plan lasts as long as all its steps, so it has no execution timeout either.
_STEP_POLICY = {"start_timeout": "none"}
_PLAN_POLICY = {**_STEP_POLICY, "execution_timeout": "none"}


def default_workspace(settings: PlanSettings) -> Path:
    """The current folder, or the only allowed workspace if the current folder is outside it."""
    here = Path(os.path.realpath("."))
    allowed = [Path(os.path.realpath(folder)) for folder in settings.workspaces]
    return allowed[0] if len(allowed) == 1 and not here.is_relative_to(allowed[0]) else here


def check_plan(spec: PlanSpec, workspace: str, settings: PlanSettings) -> None:
    criteria = [criterion.validator for criterion in spec.acceptance_criteria]
    check_permitted([*(step.validator for step in spec.steps), *criteria], workspace, settings)


def check_permitted(wanted: Iterable[Validator], workspace: str, settings: PlanSettings) -> None:
    """Raise one `NotAllowed` that gives every reason why the settings forbid these validators."""
    refusals: dict[str, None] = {}
    for validator in wanted:
        try:
            validators.permitted(validator, workspace, settings)
        except NotAllowed as refusal:
            refusals[str(refusal)] = None
    if refusals:
        raise NotAllowed("; ".join(refusals))


def create(tx: Tx, spec: PlanSpec, details: dict[str, Any], actor: str, settings: Settings) -> Plan:
    payload = {"goal": spec.goal, "session_key": details["session_key"]}
    new = NewWork(source_id=f"plan_{new_token()}", payload=payload, policy=_PLAN_POLICY)
    work, _ = creation.create(tx, creation.draft(new, settings, ClaimMode.PLANNED), actor)
    events.append(
        tx, work.work_id, PlanEventType.RUN_CREATED, actor, None, {**details, "goal": spec.goal}
    )
    journal = PlanJournal(tx, work.work_id, actor, settings)
    journal.record(
        PlanEventType.PLAN_ATTACHED,
        steps=add_steps(journal, spec.steps),
        acceptance_criteria=[criterion.to_json() for criterion in spec.acceptance_criteria],
    )
    settling.settle(journal)
    journal.save()
    return journal.plan


def add_steps(journal: PlanJournal, specs: Iterable[StepSpec]) -> list[dict[str, Any]]:
    """Create an item for each step, and return the steps in the form that the journal stores."""
    settings, steps = journal.settings, []
    for spec in specs:
        # A random source_run_id ensures that no existing item is mistaken for this step.
        new = NewWork(
            source_id=spec.id, source_run_id=new_token(), payload={"goal": spec.goal},
            parent_id=journal.plan.plan_id, policy=_STEP_POLICY,
        )  # fmt: skip
        draft = creation.draft(new, settings, ClaimMode.PLANNED)
        work, _ = creation.create(journal.tx, draft, journal.actor)
        extra = {"work_id": work.work_id, "max_retries": settings.plans.max_retries}
        steps.append({**spec.to_json(), **extra})
    return steps
