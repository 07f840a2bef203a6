"""Creates a git worktree for a coding step, and exports its changes as a patch.

The main tree never changes. A JSON record beside each worktree describes it, and names a base
commit only while the worktree is complete. So a worktree that a crash left half built or half
deleted is never mistaken for a step's work.
"""

import fcntl
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from worklane.model.errors import NotAllowed, StorageError
from worklane.model.output.text import printable, quoted
from worklane.plans.format.specs import Validator, ValidatorType
from worklane.plans.worktrees.git import ADDRESS, AUTHOR, Git, GitFailed
from worklane.plans.worktrees.merging import merger
from worklane.settings import StrPath, state_folder
from worklane.settings.plans import PlanSettings
from worklane.store.files import sync_name

_CODING_VALIDATORS = (ValidatorType.BUILD_PASS, ValidatorType.TEST_PASS, ValidatorType.FILE_CHANGED)


class PatchConflict(NotAllowed):
    """The patches that a new worktree should start with do not merge."""


@dataclass(frozen=True)
class Worktree:
    plan_id: str
    step_id: str
    repository: Path
    root: Path
    folder: Path  # where the step works: the workspace's place within `root`
    base: str | None = None  # the commit that its changes are measured from

    @property
    def branch(self) -> str:
        return _branch(self.root)

    @property
    def patch(self) -> Path:
        return self.root.with_suffix(".patch")


def is_coding(validator: Validator) -> bool:
    return validator.type in _CODING_VALIDATORS


def home(settings: PlanSettings) -> Path:
    """The folder that holds the worktrees and patches of all plans."""
    return Path(os.path.realpath(settings.dir or state_folder() / "plans"))


def plan_folder(plan_id: str, settings: PlanSettings) -> Path:
    """The folder that holds this plan's worktrees and patches."""
    return home(settings) / _safe_name(plan_id)


def baseline(folder: StrPath) -> str | None:
    """The `base` for `validators.check` of a step that starts now. None outside a repository."""
    try:
        return Git(Path(folder)).head()
    except GitFailed:
        return None


def create(
    workspace: StrPath,
    plan_id: str,
    step_id: str,
    settings: PlanSettings,
    patches: Iterable[StrPath] = (),
    since: str | None = None,
) -> Worktree:
    """Return the step's existing worktree, or else create one at HEAD.

    In a new worktree, `patches` are applied in order and become part of its base. The step's own
    patch from an earlier attempt is applied on top, if it still applies. `since` is for `merger`.
    """
    root = _root(plan_id, step_id, settings)
    with _locked(root):
        if (old := _read_record(root)) and old.base and root.exists():
            return old
        if old:
            _remove(old)
        main = Git(Path(workspace))
        repository = Path(main("rev-parse", "--show-toplevel"))
        if dirty := main.names("status", "--porcelain", "--untracked-files=normal"):
            raise NotAllowed(
                f"{printable(str(repository))} has uncommitted changes, such as "
                f"{quoted(dirty[0][3:])}: commit or stash them, then try again"
            )
        commit = main.attempt("rev-parse", "--verify", "HEAD^{commit}")
        if not commit:
            raise NotAllowed(f"{printable(str(repository))} has no commit to start from: make one")
        folder = root / main("rev-parse", "--show-prefix")
        if root.exists():
            raise NotAllowed(f"{root} is in the way of the step's worktree: move it")
        tree = _write_record(Worktree(plan_id, step_id, repository, root, folder))
        try:
            main("worktree", "add", "--quiet", "-B", tree.branch, root, commit)
            base = _apply_patches(tree, [Path(patch).absolute() for patch in patches], since)
        except NotAllowed:
            _remove(tree)
            raise
        return _write_record(replace(tree, base=base))


def patch_of(plan_id: str, step_id: str, settings: PlanSettings) -> Path | None:
    """The step's last exported patch, or None if the step changed nothing."""
    patch = _root(plan_id, step_id, settings).with_suffix(".patch")
    return patch if patch.exists() else None


def last_set_aside(patch: Path) -> Path | None:
    """The newest NAME.N.patch, which holds earlier work that no longer applied."""
    kept = list(takewhile(Path.exists, _numbered(patch)))
    return kept[-1] if kept else None


def write_merged(git: Git, patch: Path, before: str, after: str) -> Path:
    """Write the change between two trees as NAME.merged.patch, beside the step's own patch."""
    merged = patch.with_suffix(".merged.patch")
    with _locked(patch.with_suffix("")):
        _write_patch(git, merged, _branch(patch.with_suffix("")), before, after)
    return merged


def list_worktrees(settings: PlanSettings) -> list[Worktree]:
    """List every worktree that has not been removed, including those still in use."""
    records = sorted(home(settings).glob("*/*.json"))
    return [tree for record in records if (tree := _read_record(record.with_suffix("")))]


def export(tree: Worktree) -> Path | None:
    """Write all changes since the base as one patch. Return its path, or None if there are none."""
    with _locked(tree.root):
        return _export(_read_record(tree.root) or replace(tree, base=None))


def remove(tree: Worktree) -> Path | None:
    """Export the worktree and, only if that worked, delete it and its branch. Return the patch."""
    with _locked(tree.root):
        current = _read_record(tree.root)
        return _remove(current) if current else _export(replace(tree, base=None))


def _apply_patches(tree: Worktree, patches: list[Path], since: str | None) -> str:
    """Commit `patches`, restore the step's earlier work, and return the new base commit."""
    git = _git(tree)
    base = git("rev-parse", "HEAD")
    if patches or tree.patch.exists():
        with merger(tree.repository, since) as merging:
            for patch in patches:
                if not (merged := merging.merge(base, patch).tree):
                    raise PatchConflict(
                        f"{patch} conflicts with the repository or with another step's patch"
                    )
                message = f"Apply {patch.name}"
                base = git("commit-tree", "--no-gpg-sign", "-p", base, "-m", message, merged)
            with_own = merging.merge(base, tree.patch).tree
        git("update-ref", "HEAD", base)
        git("read-tree", "-u", "--reset", with_own or base)
        if tree.patch.exists() and not with_own:
            _set_aside(tree.patch)
    tree.folder.mkdir(parents=True, exist_ok=True)
    return base


def _export(tree: Worktree) -> Path | None:
    if tree.base:
        main = Git(tree.repository)
        # If someone deleted the worktree's folder, its commits are still on its branch.
        now = _write_tree(tree) if tree.root.exists() else f"refs/heads/{tree.branch}"
        changes = main("diff-tree", "-r", tree.base, now)
        if re.search(r"(?m)^:\d+ 160000", changes):  # the file mode of a submodule
            raise _nested_repository_error(tree)
        if changes:
            _write_patch(main, tree.patch, tree.branch, tree.base, now)
        elif tree.patch.exists():
            _set_aside(tree.patch)
    return tree.patch if tree.patch.exists() else None


def _write_patch(git: Git, path: Path, subject: str, before: str, after: str) -> None:
    with _atomic_write(path) as file:
        file.write(f"From: {AUTHOR} <{ADDRESS}>\nSubject: [PATCH] {subject}\n\n---\n".encode())
        file.flush()
        git("diff-tree", "-p", "--binary", "--full-index", before, after, into=file)


def _write_tree(tree: Worktree) -> str:
    """Store the files as a git tree. A copy of the index is used, to keep the step's unchanged."""
    git = _git(tree)
    with TemporaryDirectory(prefix="worklane-") as scratch:
        index = Path(scratch, "index")
        with suppress(FileNotFoundError):
            shutil.copy2(tree.root / git("rev-parse", "--git-path", "index"), index)
        git = replace(git, variables=git.variables | {"GIT_INDEX_FILE": str(index)})
        git("add", "--all")
        if re.search(
            r"(?m)^\S \S\S S", git("status", "--porcelain=v2", "--ignore-submodules=none")
        ):
            raise _nested_repository_error(tree)
        return git("write-tree")


def _nested_repository_error(tree: Worktree) -> NotAllowed:
    return NotAllowed(
        f"{tree.root} has changes in a submodule or a nested repository, which a patch "
        "cannot carry: save and undo them by hand"
    )


def _remove(tree: Worktree) -> Path | None:
    patch = _export(tree)
    _write_record(replace(tree, base=None))
    if tree.root.exists():
        shutil.rmtree(tree.root)
    main = Git(tree.repository)
    main.attempt("worktree", "remove", "--force", "--force", tree.root)
    main.attempt("branch", "-D", tree.branch)
    tree.root.with_suffix(".json").unlink()
    return patch


def _set_aside(patch: Path) -> None:
    """Rename the patch to the first free NAME.N.patch, so that the work in it is not lost."""
    patch.rename(next(name for name in _numbered(patch) if not name.exists()))


def _numbered(patch: Path) -> Iterator[Path]:
    return (patch.with_suffix(f".{number}.patch") for number in count(1))


def _branch(root: Path) -> str:
    return f"worklane/{root.parent.name}/{root.name}"


def _git(tree: Worktree) -> Git:
    # If the worktree's .git is gone, git must not use a repository in a parent folder.
    return Git(tree.root, variables={"GIT_CEILING_DIRECTORIES": str(tree.root.parent)})


def _root(plan_id: str, step_id: str, settings: PlanSettings) -> Path:
    return plan_folder(plan_id, settings) / _safe_name(step_id)


def _safe_name(id: str) -> str:
    """A folder and branch name for the id. The hash keeps ids apart that differ only in case."""
    words = "-".join(re.findall("[a-z0-9]+", id.lower()))[:40].rstrip("-") or "step"
    return f"{words}-{hashlib.sha256(id.encode(errors='surrogatepass')).hexdigest()[:10]}"


def _read_record(root: Path) -> Worktree | None:
    try:
        record = json.loads(root.with_suffix(".json").read_bytes())
        paths = {key: Path(record[key]) for key in ("repository", "root", "folder")}
        return Worktree(**record | paths) if paths["root"] == root else None
    except (OSError, ValueError, KeyError, TypeError):
        return None  # a worktree without a readable record is never deleted


def _write_record(tree: Worktree) -> Worktree:
    with _atomic_write(tree.root.with_suffix(".json")) as file:
        file.write(json.dumps(asdict(tree), default=str).encode())
    return tree


@contextmanager
def _atomic_write(path: Path) -> Iterator[IO[bytes]]:
    draft = path.with_suffix(".draft")
    with draft.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file)
    draft.replace(path)
    sync_name(path)


@contextmanager
def _locked(root: Path) -> Iterator[None]:
    """Lock all worktrees, because git cannot safely add and remove them concurrently."""
    folder = root.parent.parent
    try:
        root.parent.mkdir(parents=True, exist_ok=True)
        # If plans.dir is inside a workspace, these files must not count as uncommitted changes.
        (root.parent / ".gitignore").write_text("*\n")
        lock = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
        finally:
            os.close(lock)
    except OSError as error:
        raise StorageError(f"cannot keep worktrees in {folder} (plans.dir): {error}") from None
