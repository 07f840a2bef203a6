"""Finds the plan steps whose patches conflict, and lists a plan's patches so that they apply.

Call these under `isolation.plan_lock`, and record the result before releasing it. Two steps that
finish at the same moment then cannot miss each other's patch.
"""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from worklane.model.errors import NotAllowed
from worklane.model.output.text import printable, quoted
from worklane.plans import validators, worktrees
from worklane.plans.snapshot import Plan, PlanStep
from worklane.plans.worktrees import merging
from worklane.plans.worktrees.merging import Merger
from worklane.settings.plans import PlanSettings

_MAX_FILES = 100  # every snapshot of the plan includes them
_MAX_NAMED = 5


@dataclass(frozen=True)
class Conflict:
    """A step's patch that does not merge. With no `rivals`, the repository is what it meets."""

    step_id: str
    rivals: tuple[str, ...]
    files: tuple[str, ...]

    @property
    def reason(self) -> str:
        patch = f"the patch of step {quoted(self.step_id)}"
        if not self.files:
            return f"{patch} is missing or damaged: retry the step"
        other = f"step {_named(self.rivals)}" if self.rivals else "the repository's HEAD"
        return (
            f"{patch} conflicts with {other} in {_named(self.files)}: "
            f"retry {quoted(self.step_id)}, which then starts from that work"
        )


def among(plan: Plan, steps: Sequence[PlanStep], settings: PlanSettings) -> list[Conflict]:
    """Merge the steps' patches into HEAD in this order, and return those that conflict.

    A step that builds on one of those is left out, because it cannot be judged without it.
    """
    if not steps:
        return []
    found: list[Conflict] = []
    merged: list[PlanStep] = []
    left_out: set[str] = set()
    with _merger(plan, settings) as merger:
        tree = merger.head()
        for step in steps:
            if step.id in left_out:
                continue
            merge = merger.merge(tree, _patch(step))
            if merge.tree:
                tree = merge.tree
                merged.append(step)
            else:
                rivals = _rivals(merger, plan, step, merged, merge.conflicts)
                files = tuple(map(printable, merge.conflicts[:_MAX_FILES]))
                found.append(Conflict(step.id, rivals, files))
                left_out |= plan._dependents([step.id])
    return found


def of_new_patch(plan: Plan, step: PlanStep, settings: PlanSettings) -> Conflict | None:
    """The conflict that the step's patch has with the patches that are already verified."""
    found = among(plan, [*plan._patched(), step], settings) if step.patch else []
    return next((conflict for conflict in found if conflict.step_id == step.id), None)


def outputs(plan: Plan, settings: PlanSettings) -> list[str]:
    """The verified patches, such that a plain `git apply` takes them in order on HEAD.

    A patch that applies only by merging is replaced by a merged copy. One that adds nothing to
    those before it is left out.
    """
    if not (steps := plan._patched()):
        return []
    listed = []
    with _merger(plan, settings) as merger:
        tree = merger.head()
        for patch in map(_patch, steps):
            before, merged = tree, merger.merge(tree, patch).tree
            if not merged:
                raise NotAllowed("the repository's HEAD moved while the patches were checked")
            if (tree := merged) == before:
                continue
            if merger.apply(before, patch) != tree:
                patch = worktrees.write_merged(merger.git, patch, before, tree)
            listed.append(str(patch))
    return listed


def _rivals(
    merger: Merger, plan: Plan, step: PlanStep, merged: list[PlanStep], files: Sequence[str]
) -> tuple[str, ...]:
    """The merged steps that this one did not see, and that changed one of these files."""
    seen, tree = plan._patched(step.depends_on), merger.head()
    for each in (*seen, step):
        if not (alone := merger.merge(tree, _patch(each)).tree):
            return ()  # it does not merge even without the others
        tree = alone
    unseen = [other for other in merged if other not in seen]
    rivals = [other for other in unseen if _overlap(files, merger.files(_patch(other)))]
    return tuple(other.id for other in rivals or unseen)


def _overlap(these: Iterable[str], those: Iterable[str]) -> bool:
    """True if a file is in both lists, or if a file in one is a folder in the other."""
    ours, theirs = ({PurePosixPath(name) for name in names} for names in (these, those))
    return any(
        path in other or not other.isdisjoint(path.parents)
        for paths, other in ((ours, theirs), (theirs, ours))
        for path in paths
    )


def _merger(plan: Plan, settings: PlanSettings) -> AbstractContextManager[Merger]:
    return merging.merger(validators.allowed_workspace(plan.workspace, settings), plan.base)


def _patch(step: PlanStep) -> Path:
    assert step.patch
    return Path(step.patch)


def _named(names: Sequence[str]) -> str:
    more = len(names) - _MAX_NAMED
    return ", ".join(map(quoted, names[:_MAX_NAMED])) + f" and {more} more" * (more > 0)
