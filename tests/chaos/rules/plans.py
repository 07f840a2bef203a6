"""Judges the plans. Each has the steps `write` and `review`, and the second needs the first."""

from collections import Counter

QUOTAS = {"plan_completed": 100}


def only_a_verdict_completes_a_plan_step(notes, stored):
    """A step is earned once its artifact is written, or its approval is given."""
    for entry in notes["planned"]:
        if sorted(step.name for step in stored.children[entry["work"]]) != ["review", "write"]:
            yield f"the plan {entry['work']} is not stored with its steps"
    for entry in [*notes["completed"], *notes["plan_completed"]]:
        if entry["work"] not in stored.items or stored.items[entry["work"]].status != "done":
            yield f"{entry['work']} was completed, and is not stored so"
    earned = {entry["work"] for entry in notes["earned"]}
    for plan in stored.where(claim_mode="planned", parent=None):
        steps = {step.name: step for step in stored.children[plan.id]}
        done = [step for step in steps.values() if step.status == "done"]
        passed = stored.events_of(plan.id, "step_validation_passed")
        if Counter(event.detail["step_id"] for event in passed) != Counter(s.name for s in done):
            yield f"the journal of {plan.id} does not have one verdict for each finished step"
        yield from (f"{s.id} is done, and did not earn it" for s in done if s.id not in earned)
        if not (plan.status == "done" if len(done) == 2 else plan.waiting_ref):
            yield f"the plan {plan.id} is {plan.status}, with {len(done)} finished steps"
        if len(steps) == 2:
            written = stored.event_that_made(steps["write"].id, "done")
            starts = stored.events_of(steps["review"].id, "claimed")
            if starts and not 0 < written < starts[0].id:
                yield f"a step of {plan.id} started before the step that it depends on had ended"
