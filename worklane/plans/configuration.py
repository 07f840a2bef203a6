"""Reports the plan settings and their problems, for `Plans.status` and `worklane doctor`."""

import os
import shutil
from dataclasses import dataclass
from typing import Any, Self

from worklane.model.output.text import quoted
from worklane.settings.plans import PlanSettings


@dataclass(frozen=True)
class Configuration:
    """The plan settings, with durations in seconds. `problems` would stop a validator."""

    workspaces: tuple[str, ...]
    allow_command_pass: bool
    isolation: bool
    validator_timeout: float
    stale_ttl: float
    max_retries: int
    problems: tuple[str, ...]

    @classmethod
    def of(cls, settings: PlanSettings) -> Self:
        workspaces = tuple(map(str, settings.workspaces))
        problems = [
            f"the workspace {quoted(folder)} is not a folder: create it, or fix plans.workspaces"
            for folder in workspaces
            if not os.path.isdir(folder)  # noqa: PTH112 - Path.is_dir can raise
        ]
        if settings.isolation and not workspaces:
            problems.append(
                "plans.isolation is on, but there is no workspace: set plans.workspaces"
            )
        if settings.isolation and not shutil.which("git"):
            problems.append("plans.isolation needs git, which is not on the PATH: install it")
        return cls(
            workspaces, settings.allow_command_pass, settings.isolation,
            settings.validator_timeout, settings.stale_ttl, settings.max_retries, tuple(problems),
        )  # fmt: skip

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "workspaces": list(self.workspaces), "problems": list(self.problems)}
