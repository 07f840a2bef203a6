"""Defines the MCP tools for plans. Their inputs and outputs are named as in the HTTP API."""

from typing import Annotated, Any

from pydantic import AliasChoices, Field, WithJsonSchema

from worklane.mcp.agent import Agent
from worklane.mcp.tool import Cursor, Limit, Tool, ToolOutput, one_of
from worklane.model.output.pages import page
from worklane.plans.snapshot import Action, PlanStatus, Role

# Pydantic accepts any value for these. The plan parser checks them, and reports all faults at once.
_ObjectOrText = Annotated[Any, WithJsonSchema({"anyOf": [{"type": "object"}, {"type": "string"}]})]
_ArrayOrText = Annotated[
    Any,
    WithJsonSchema({"anyOf": [{"type": "array", "items": {"type": "object"}}, {"type": "string"}]}),
]


class _OnPlan(Tool):
    plan_id: str = Field(validation_alias=AliasChoices("plan_id", "run_id"))


class _OnStep(_OnPlan):
    step_id: str = Field(description="The step's `id` in the plan.")


class RunCreate(Tool):
    """Create a plan. If it is refused, the error lists every fault.

    A plan is {goal, steps: [{id, goal, owner_agent, validator, depends_on?: [id]}],
    acceptance_criteria?: [{description, validator}]}. A validator is {type, target?, params?}:
    - build_pass, test_pass: the project's build or tests pass. The target narrows them.
    - file_changed: a file that matches the target, a glob, has changed.
    - artifact_exists: the target, a path in the workspace, exists.
    - command_pass: the target, a shell command, exits with params.expected_exit_code (0).
      It is refused unless the operator has allowed it.
    - orchestrator_approval: you approve the proposed result. It cannot be a criterion.
    """

    only_for = Role.ORCHESTRATOR

    plan: _ObjectOrText = Field(
        validation_alias=AliasChoices("plan", "plan_json"),
        description="The plan, or text that holds its JSON.",
    )
    session_key: str = Field(description="Names this conversation. run_resume needs it again.")
    original_request: str = Field(description="What the user asked for.")
    workspace: str | None = Field(None, description="The folder in which validators run.")

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.create(**dict(self)).to_json()


class RunList(Tool):
    """List plans, newest first."""

    read_only = True

    status: Annotated[str | None, one_of(PlanStatus)] = None
    session_key: str | None = None
    limit: Limit = 10
    before: Cursor = None

    def run(self, agent: Agent) -> ToolOutput:
        found = agent.plans.list_plans(
            status=self.status or (),
            session_key=self.session_key,
            limit=self.limit + 1,
            before=self.before,
        )
        return page(found, self.limit, lambda plan: plan.plan_id)


class RunRead(_OnPlan):
    """Read a plan: its status, its steps and their verdicts, its notes, and what is `ready`.

    A completed plan's `outputs` are its patches, in the order in which they apply.
    """

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.get(self.plan_id).to_json()


class RunActive(_OnPlan):
    """Find the step to attend to, or null.

    An executor gets its own step that is under way or can start. An orchestrator gets first a step
    that awaits its approval or its policy.
    """

    def run(self, agent: Agent) -> ToolOutput:
        step = agent.plans.active(self.plan_id)
        return {"step": step and step.to_json()}


class RunNote(_OnPlan):
    """Read the plan's note under `key`, or write it by giving `value`. All agents share notes."""

    key: str
    value: str | None = None

    def run(self, agent: Agent) -> ToolOutput:
        return {"key": self.key, "value": agent.plans.note(**dict(self))}


class RunStartStep(_OnStep):
    """Start a step of your own, or take it up again after work_wait.

    Do the work in the answer's `folder`, and then call run_propose_step_result.
    """

    only_for = Role.EXECUTOR

    def run(self, agent: Agent) -> ToolOutput:
        assignment = agent.start(**dict(self)).to_json()
        del assignment["lease_token"]
        return assignment


class RunProposeStepResult(_OnStep):
    """Say that a step you started is done. Its validator then runs, which can take minutes.

    The answer is the plan, where the step's `status` is the verdict: `completed`, `failed` (see its
    `reason` and `output`; the orchestrator decides what follows), or `verify_pending` while it
    awaits an approval.
    """

    only_for = Role.EXECUTOR

    result: str = Field(description="What you did.")
    evidence: Any = Field(None, description="Any JSON that backs it up, to 64 KiB.")

    def run(self, agent: Agent) -> ToolOutput:
        return agent.propose(**dict(self)).to_json()


class RunApproveStep(_OnStep):
    """Complete an orchestrator_approval step whose result has been proposed."""

    only_for = Role.ORCHESTRATOR

    reason: str | None = None

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.approve(**dict(self)).to_json()


class RunRejectStep(_OnStep):
    """Fail a step that awaits your approval. It then needs run_apply_policy."""

    only_for = Role.ORCHESTRATOR

    reason: str

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.reject(**dict(self)).to_json()


class RunApplyPolicy(_OnStep):
    """Decide what becomes of a step that is `failed` or `interrupted`.

    - retry: it is pending again, at most its `max_retries` times. A step with `conflicts` then
      starts from the work that it conflicted with.
    - decompose: `new_steps`, written as in run_create, replace it.
    - change_agent: it is pending for `new_agent`.
    - change_validator: it is pending under `new_validator`.
    - skip: it completes unverified, with your reason on record.
    - abort: the plan fails.
    - escalate: the plan pauses, and asks a person.
    """

    only_for = Role.ORCHESTRATOR

    action: Annotated[str, one_of(Action)]
    reason: str
    new_steps: _ArrayOrText = Field(
        None, validation_alias=AliasChoices("new_steps", "new_steps_json")
    )
    new_agent: str | None = None
    new_validator: _ObjectOrText = Field(
        None, validation_alias=AliasChoices("new_validator", "new_validator_json")
    )

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.apply_policy(**dict(self)).to_json()


class RunPause(_OnPlan):
    """Pause a plan. No step starts until run_resume, but those under way may finish."""

    only_for = Role.ORCHESTRATOR

    reason: str | None = None

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.pause(**dict(self)).to_json()


class RunResume(_OnPlan):
    """Resume a paused plan, when the user asks to go on. One paused too long ago is refused."""

    only_for = Role.ORCHESTRATOR

    session_key: str = Field(description="This conversation's, as given to run_create.")

    def run(self, agent: Agent) -> ToolOutput:
        return agent.plans.resume(**dict(self)).to_json()


TOOLS: tuple[type[Tool], ...] = (
    RunCreate, RunList, RunRead, RunActive, RunNote, RunStartStep, RunProposeStepResult,
    RunApproveStep, RunRejectStep, RunApplyPolicy, RunPause, RunResume,
)  # fmt: skip
