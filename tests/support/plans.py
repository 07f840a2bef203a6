"""Builds a plan for a test, with an orchestrator and executors that act on it."""

from worklane import Plans


def step(id, owner="ann", needs=(), validator=None):
    """A step that, by default, passes once a file named after it exists."""
    validator = validator or {"type": "artifact_exists", "target": id}
    return {
        "id": id, "goal": f"make {id}", "owner_agent": owner,
        "validator": validator, "depends_on": list(needs),
    }  # fmt: skip


def exists(name):
    return {"description": f"has {name}", "validator": {"type": "artifact_exists", "target": name}}


class Team:
    def __init__(self, ledger, folder, *steps, criteria=(), session="chat"):
        self.ledger, self.folder, self.lead = ledger, folder, Plans(ledger, "lead")
        plan = {"goal": "ship", "steps": list(steps), "acceptance_criteria": list(criteria)}
        self.id = self.lead.create(plan, session_key=session, original_request="do it").plan_id

    @property
    def plan(self):
        return self.lead.get(self.id)

    def owner(self, step_id):
        return Plans(self.ledger, self.plan.step(step_id).owner_agent, "executor")

    def item(self, step_id=None):
        return self.ledger.get(self.plan.step(step_id).work_id if step_id else self.id)

    def start(self, step_id):
        return self.owner(step_id).start(self.id, step_id)

    def propose(self, started):
        step_id = started.step.id
        return self.owner(step_id).propose(self.id, step_id, "done", token=started.lease.token)

    def claim_success(self, step_id):
        return self.propose(self.start(step_id))

    def do(self, step_id):
        (self.folder / step_id).touch()
        return self.claim_success(step_id)

    def decide(self, step_id, action, **more):
        return self.lead.apply_policy(self.id, step_id, action, "because", **more)

    def entries(self):
        return [event.event_type for event in self.lead.journal(self.id)]
