"""Defines the parsed form of a plan, before it is stored in the ledger."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from worklane.model.status import Word


class ValidatorType(Word):
    BUILD_PASS = "build_pass"
    TEST_PASS = "test_pass"
    FILE_CHANGED = "file_changed"
    ARTIFACT_EXISTS = "artifact_exists"
    COMMAND_PASS = "command_pass"
    ORCHESTRATOR_APPROVAL = "orchestrator_approval"


@dataclass(frozen=True)
class Validator:
    type: ValidatorType
    target: str | None = None
    params: Mapping[str, Any] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return {"type": str(self.type), "target": self.target, "params": dict(self.params)}


@dataclass(frozen=True)
class StepSpec:
    id: str
    goal: str
    owner_agent: str
    validator: Validator
    depends_on: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "goal": self.goal,
            "owner_agent": self.owner_agent,
            "validator": self.validator.to_json(),
            "depends_on": list(self.depends_on),
        }


@dataclass(frozen=True)
class Criterion:
    description: str
    validator: Validator

    def to_json(self) -> dict[str, Any]:
        return {"description": self.description, "validator": self.validator.to_json()}


@dataclass(frozen=True)
class PlanSpec:
    goal: str
    steps: tuple[StepSpec, ...]
    acceptance_criteria: tuple[Criterion, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "goal": self.goal,
            "steps": [step.to_json() for step in self.steps],
            "acceptance_criteria": [criterion.to_json() for criterion in self.acceptance_criteria],
        }
