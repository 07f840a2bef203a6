"""Defines the snapshot of a plan: the state of the plan and its steps after a journal entry."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from graphlib import TopologicalSorter
from typing import Any, Self

from worklane.model.errors import NotFound
from worklane.model.output.text import quoted, suggestion
from worklane.model.status import Word
from worklane.model.times import iso
from worklane.plans.format.specs import Validator, ValidatorType


class Role(Word):
    ORCHESTRATOR = "orchestrator"
    EXECUTOR = "executor"


class PlanStatus(Word):
    PLANNING = "planning"  # only between the first two entries of a journal
    RUNNING = "running"
    PAUSED = "paused"
    COMPLETED = "completed"
    FAILED = "failed"


class StepStatus(Word):
    PENDING = "pending"
    IN_PROGRESS = "in_progress"
    VERIFY_PENDING = "verify_pending"
    COMPLETED = "completed"
    FAILED = "failed"
    INTERRUPTED = "interrupted"


class Action(Word):
    RETRY = "retry"
    DECOMPOSE = "decompose"
    CHANGE_AGENT = "change_agent"
    CHANGE_VALIDATOR = "change_validator"
    SKIP = "skip"
    ABORT = "abort"
    ESCALATE = "escalate"


@dataclass(frozen=True, kw_only=True)
class PlanStep:
    """One step of a plan. `reason` and `output` say why it last passed, failed or stopped."""

    id: str
    work_id: str
    goal: str
    owner_agent: str
    validator: Validator
    depends_on: tuple[str, ...]
    max_retries: int
    status: StepStatus = StepStatus.PENDING
    retry_count: int = 0
    completed_by: str | None = None  # validator, approval, skip or decompose
    result: str | None = None
    evidence: Any = None
    reason: str | None = None
    output: str | None = None
    base: str | None = None  # the commit from which the step's changes are measured
    worktree: str | None = None
    patch: str | None = None
    conflicts: tuple[str, ...] = ()  # the files in which its patch conflicts, until it starts again

    @property
    def awaits_approval(self) -> bool:
        by_approval = self.validator.type is ValidatorType.ORCHESTRATOR_APPROVAL
        return self.status is StepStatus.VERIFY_PENDING and by_approval

    @property
    def awaits_validator(self) -> bool:
        return self.status is StepStatus.VERIFY_PENDING and not self.awaits_approval

    @property
    def awaits_policy(self) -> bool:
        return self.status in (StepStatus.FAILED, StepStatus.INTERRUPTED)

    @property
    def verified(self) -> bool:
        return self.completed_by in ("validator", "approval")

    @property
    def under_way(self) -> bool:
        return self.status in (StepStatus.IN_PROGRESS, StepStatus.VERIFY_PENDING)

    def to_json(self) -> dict[str, Any]:
        awaits = {"awaits_approval": self.awaits_approval, "awaits_policy": self.awaits_policy}
        lists = {"depends_on": list(self.depends_on), "conflicts": list(self.conflicts)}
        return {**asdict(self), **lists, **awaits}


@dataclass(frozen=True)
class PlanCriterion:
    description: str
    validator: Validator
    met: bool = False

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The state of a plan. `position` is the id of the last journal entry that it includes."""

    plan_id: str
    session_key: str
    original_request: str
    goal: str
    workspace: str
    isolated: bool
    worktrees_dir: str | None
    base: str | None  # the commit from which the acceptance criteria measure changes
    created_at: float
    updated_at: float
    position: int
    status: PlanStatus = PlanStatus.PLANNING
    steps: tuple[PlanStep, ...] = ()
    acceptance_criteria: tuple[PlanCriterion, ...] = ()
    notes: dict[str, str] = field(default_factory=dict, hash=False)
    reason: str | None = None  # why it is paused, or why it failed
    output: str | None = None  # the output of the acceptance criteria that failed
    paused_at: float | None = None
    escalated_step: str | None = None
    answer: Any = None  # the reply to the last escalation
    teammate_runtime_condition: str | None = None
    teammate_blocked_reason: str | None = None
    teammate_grant_request_id: str | None = None
    teammate_grant_attempt: int = 0
    teammate_grant_state: str | None = None
    outputs: tuple[str, ...] = ()  # a completed plan's patches, in the order in which they apply

    @property
    def finished(self) -> bool:
        return self.status in (PlanStatus.COMPLETED, PlanStatus.FAILED)

    @property
    def ready(self) -> tuple[PlanStep, ...]:
        """The steps that can start now."""
        if self.status is not PlanStatus.RUNNING:
            return ()
        waiting = self._dependents(s.id for s in self.steps if s.status is not StepStatus.COMPLETED)
        pending = (step for step in self.steps if step.status is StepStatus.PENDING)
        return tuple(step for step in pending if step.id not in waiting)

    @property
    def awaits_criteria(self) -> bool:
        """True if every step is complete, so that only the acceptance criteria are left."""
        done = all(step.status is StepStatus.COMPLETED for step in self.steps)
        return self.status is PlanStatus.RUNNING and done

    def step(self, step_id: str) -> PlanStep:
        for step in self.steps:
            if step.id == step_id:
                return step
        advice = suggestion(step_id, (step.id for step in self.steps))
        raise NotFound(f"the plan {self.plan_id} has no step {quoted(step_id)}: {advice}")

    def to_json(self) -> dict[str, Any]:
        times = {name: at and iso(at) for name, at in vars(self).items() if name.endswith("_at")}
        return {
            **vars(self),
            **times,
            "steps": [step.to_json() for step in self.steps],
            "acceptance_criteria": [each.to_json() for each in self.acceptance_criteria],
            "outputs": list(self.outputs),
            "ready": [step.id for step in self.ready],
        }

    @property
    def _has_unused_worktree(self) -> bool:
        """True if a step that is no longer under way still has a worktree."""
        return any(step.worktree and not step.under_way for step in self.steps)

    def _with_dependencies(self, step_ids: Iterable[str]) -> list[PlanStep]:
        """These steps and all that they depend on, directly or not. Dependencies come first."""
        steps, todo = {step.id: step for step in self.steps}, list(step_ids)
        graph: dict[str, tuple[str, ...]] = {}
        for id in todo:
            if id not in graph:
                graph[id] = steps[id].depends_on
                todo += graph[id]
        return [steps[id] for id in TopologicalSorter(graph).static_order()]

    def _dependents(self, step_ids: Iterable[str]) -> set[str]:
        """The ids of the steps that depend on one of these, directly or not."""
        direct: defaultdict[str, list[str]] = defaultdict(list)
        for step in self.steps:
            for id in step.depends_on:
                direct[id].append(step.id)
        found, todo = set(), list(step_ids)
        for id in todo:
            more = direct.pop(id, [])
            found.update(more)
            todo += more
        return found

    def _patched(self, step_ids: Iterable[str] | None = None) -> list[PlanStep]:
        """The steps with a verified patch: all, or those among these and their dependencies."""
        ids = (step.id for step in self.steps) if step_ids is None else step_ids
        return [step for step in self._with_dependencies(ids) if step.patch and step.verified]

    def _with_outputs(self, outputs: Iterable[str] | None) -> Self:
        """Format 1 did not record the outputs in the plan. They were the verified patches."""
        if outputs is None and self.status is PlanStatus.COMPLETED:
            outputs = [step.patch for step in self._patched() if step.patch]
        return replace(self, outputs=tuple(outputs or ()))

    def _with_step(self, step_id: str, **changes: Any) -> Self:
        steps = (replace(step, **changes) if step.id == step_id else step for step in self.steps)
        return replace(self, steps=tuple(steps))


def load_plan(stored: dict[str, Any]) -> Plan:
    """Load a cached plan. This is the inverse of `asdict`."""
    parts = {
        "status": PlanStatus(stored["status"]),
        "steps": tuple(map(load_step, stored["steps"])),
        "acceptance_criteria": tuple(map(load_criterion, stored["acceptance_criteria"])),
    }
    plan = Plan(**{**stored, **parts})
    return plan._with_outputs(stored.get("outputs"))


def load_step(stored: dict[str, Any]) -> PlanStep:
    parts = {
        "status": StepStatus(stored.get("status", StepStatus.PENDING)),
        "validator": load_validator(stored["validator"]),
        "depends_on": tuple(stored["depends_on"]),
        "conflicts": tuple(stored.get("conflicts", ())),
    }
    return PlanStep(**{**stored, **parts})


def load_criterion(stored: dict[str, Any]) -> PlanCriterion:
    return PlanCriterion(**{**stored, "validator": load_validator(stored["validator"])})


def load_validator(stored: dict[str, Any]) -> Validator:
    return Validator(ValidatorType(stored["type"]), stored["target"], stored["params"])
