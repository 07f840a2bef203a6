"""Runs the validators that can complete a step, where the settings allow them to run."""

import os
import shlex
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory

from worklane.model.errors import InvalidInput, NotAllowed, WorklaneError
from worklane.model.input.values import prose
from worklane.model.output.text import printable, quoted, shorten
from worklane.model.times import format_duration
from worklane.plans.format.parser import check_target
from worklane.plans.format.specs import Validator, ValidatorType
from worklane.plans.validators import projects
from worklane.plans.worktrees.git import Git, environment
from worklane.processes import bounded
from worklane.settings import StrPath
from worklane.settings.plans import PlanSettings


@dataclass(frozen=True)
class ValidatorVerdict:
    passed: bool
    reason: str
    output: str = ""


def allowed_workspace(workspace: StrPath, settings: PlanSettings) -> Path:
    """Return the workspace's real path. Raise unless it is a folder within `plans.workspaces`."""
    if "\0" in os.fspath(workspace):
        raise InvalidInput(f"the workspace cannot be {quoted(workspace)}: name a folder")
    real = _real_path(workspace)
    shown = shorten(printable(str(real)), 300)
    if not any(real.is_relative_to(_real_path(allowed)) for allowed in settings.workspaces):
        raise NotAllowed(
            f"validators may not run in {shown}: add it to plans.workspaces in the settings"
        )
    if not os.path.isdir(real):  # noqa: PTH112 - Path.is_dir raises for a name that is too long
        raise InvalidInput(f"the workspace {shown} is not a folder: create it, or name another")
    return real


def permitted(validator: Validator, workspace: StrPath, settings: PlanSettings) -> None:
    """Raise `NotAllowed`, naming the setting, if the validator may not run in this workspace.

    An approval runs nothing, so it is always permitted.
    """
    if validator.type is ValidatorType.ORCHESTRATOR_APPROVAL:
        return
    _check_type_allowed(validator, settings)
    allowed_workspace(workspace, settings)


def check(
    validator: Validator, folder: StrPath, settings: PlanSettings, base: str | None = None
) -> ValidatorVerdict:
    """Run the validator in `folder`, which is a permitted workspace or a worktree of one.

    A validator that cannot be run gives a failed verdict. `base` is the commit at which the step
    started, so that the step's own commits count as changes.
    """
    if validator.type is ValidatorType.ORCHESTRATOR_APPROVAL:
        return ValidatorVerdict(False, "the step awaits an orchestrator's approval")
    root, target = _real_path(folder), validator.target
    try:
        _check_type_allowed(validator, settings)
        if not root.is_dir():
            raise InvalidInput(f"the workspace {root} is not a folder")
        if validator.type is ValidatorType.COMMAND_PASS and target:
            expected = validator.params.get("expected_exit_code", 0)
            return _run(["/bin/sh", "-c", "--", target], target, root, settings, expected=expected)
        if target:
            _check_inside(target, root)
        match validator.type:
            case ValidatorType.BUILD_PASS:
                return _build(target, root, settings)
            case ValidatorType.TEST_PASS:
                return _test(target, root, settings)
            case ValidatorType.FILE_CHANGED if target:
                return _file_changed(target, Git(root, settings.validator_timeout), base)
            case ValidatorType.ARTIFACT_EXISTS if target:
                exists = (root / target).exists()
                return ValidatorVerdict(
                    exists, f"{quoted(target)} {'exists' if exists else 'is not there'}"
                )
        return ValidatorVerdict(False, f"{validator.type} needs a target")
    except (WorklaneError, OSError, ValueError) as error:
        return ValidatorVerdict(False, shorten(printable(str(error)), 1000))


def _real_path(path: StrPath) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve would raise on a loop of symbolic links


def _check_type_allowed(validator: Validator, settings: PlanSettings) -> None:
    if validator.type is ValidatorType.COMMAND_PASS and not settings.allow_command_pass:
        raise NotAllowed(
            "command_pass runs any shell command, so it is off: "
            "set plans.allow_command_pass in the settings, or choose another validator"
        )


def _check_inside(target: str, root: Path) -> None:
    check_target(target, "the target")
    for path in (target, target.partition("::")[0]):  # pytest's file::test
        if not _real_path(root / path).is_relative_to(root):
            raise InvalidInput(f"the target {quoted(target)} leads out of the workspace")


def _build(target: str | None, root: Path, settings: PlanSettings) -> ValidatorVerdict:
    command = projects.command("build", root, target, settings.build_command)
    # Write bytecode elsewhere: in the workspace it would count as a change made by the step.
    with TemporaryDirectory(prefix="worklane-", ignore_cleanup_errors=True) as cache:
        variables = {"PYTHONPYCACHEPREFIX": cache}
        return _run(command, shlex.join(command), root, settings, variables=variables)


def _test(target: str | None, root: Path, settings: PlanSettings) -> ValidatorVerdict:
    command = projects.command("test", root, target, settings.test_command)
    tally = projects.Tally()
    verdict = _run(command, shlex.join(command), root, settings, tally=tally)
    if verdict.passed and tally.empty:
        return ValidatorVerdict(False, f"{verdict.reason}, but it ran no tests", verdict.output)
    return verdict


def _run(
    command: list[str],
    written: str,
    root: Path,
    settings: PlanSettings,
    *,
    expected: int = 0,
    variables: dict[str, str] | None = None,
    tally: projects.Tally | None = None,
) -> ValidatorVerdict:
    shown, timeout = f"`{shorten(printable(written), 200)}`", settings.validator_timeout
    variables = (
        environment() | {"NO_COLOR": "1", "PYTHONDONTWRITEBYTECODE": "1"} | (variables or {})
    )
    try:
        ran = bounded.run(command, root, variables, timeout, on_lines=tally.read if tally else None)
    except OSError as error:
        return ValidatorVerdict(False, f"{shown} could not be started: {error.strerror}")
    if ran.status is None:
        ending = f"timed out after {format_duration(timeout)} (plans.validator_timeout)"
    elif ran.status < 0:
        ending = f"was killed by signal {-ran.status}"
    else:
        missed = f", not {expected}" if expected not in (0, ran.status) else ""
        ending = f"exited with {ran.status}{missed}"
    return ValidatorVerdict(ran.status == expected, f"{shown} {ending}", ran.output)


def _file_changed(target: str, git: Git, base: str | None) -> ValidatorVerdict:
    untracked = git.names("ls-files", "--others", "--exclude-standard")
    diff = (
        "--name-only",
        "--no-renames",
        "--relative",
        "--end-of-options",
        base or git.head(),
        "--",
    )
    changed = sorted({*untracked, *git.names("diff", *diff), *git.names("diff", "--cached", *diff)})
    pattern = target.removeprefix("./")
    globs = (pattern, pattern.replace("**/", ""))  # "**/" also matches zero folders
    hits = [name for name in changed if pattern in name or any(fnmatchcase(name, g) for g in globs)]
    listing = prose("\n".join(map(printable, hits or changed))) or ""
    if hits:
        return ValidatorVerdict(True, f"{quoted(hits[0])} has changed", listing)
    return ValidatorVerdict(False, f"no changed file matches {quoted(target)}", listing)
