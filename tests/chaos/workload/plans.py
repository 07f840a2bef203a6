"""Plans with a validated step and an approved one. Both producers work on any unfinished plan."""

from contextlib import suppress

import worklane
from tests.chaos.diary import note
from tests.chaos.workload.base import WORLD
from worklane import LeaseLost, NotAllowed, StorageError

PAUSE = 14
MOST_UNFINISHED = 3  # their pending steps count as queued, which holds the producers back


def create(lead, name):
    artifact = {"type": "artifact_exists", "target": f"{name.replace('/', '.')}.txt"}
    steps = [
        {"id": "write", "validator": artifact},
        {"id": "review", "validator": "orchestrator_approval", "depends_on": ["write"]},
    ]
    steps = [{**step, "goal": step["id"], "owner_agent": "coder"} for step in steps]
    plan = lead.create(
        {"goal": name, "steps": steps}, session_key=name, original_request=name, workspace=WORLD
    )
    note("planned", work=plan.plan_id)
    return plan


def advance(lead, coder, plan, step, rng):
    """Make the next call for a step. Some proposals are false, and some steps are abandoned."""
    if step.awaits_policy:
        return lead.apply_policy(plan.plan_id, step.id, "retry", "try again")
    if step.awaits_approval:
        note("earned", work=step.work_id)
        return lead.approve(plan.plan_id, step.id)
    lease = coder.start(plan.plan_id, step.id).lease
    note("claimed", work=step.work_id, owner="coder", attempt=lease.work.attempt_count)
    if rng.random() < 0.05:
        return None
    if step.validator.target and step.retry_count:
        note("earned", work=step.work_id)
        (WORLD / step.validator.target).touch()
    return coder.propose(plan.plan_id, step.id, "finished", token=lease.token)


def finish(lead, coder, plan, rng):
    while plan:
        for step in plan.steps:
            if step.status == "completed":
                note("completed", work=step.work_id)
        if plan.status == "completed":
            note("plan_completed", work=plan.plan_id)
        stopped = [step for step in plan.steps if step.awaits_policy or step.awaits_approval]
        step = next(iter([*stopped, *plan.ready]), None)
        plan = step and advance(lead, coder, plan, step, rng)


def produce(ledger, name, rng):
    lead, coder = worklane.Plans(ledger, "lead"), worklane.Plans(ledger, "coder", "executor")
    # These calls are not safe to repeat blindly. A later round finds each plan as it is then.
    with suppress(StorageError):
        plans = lead.list_plans(status="running")
        if len(plans) < MOST_UNFINISHED:
            plans.append(create(lead, name))
        for plan in plans:
            with suppress(NotAllowed, LeaseLost):  # the other producer, or an expiry, came first
                finish(lead, coder, plan, rng)
