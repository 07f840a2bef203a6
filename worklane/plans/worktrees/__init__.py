"""A git worktree for each coding step, and the patch that it leaves. Nothing is merged.

Beside each worktree lies a record. It names a base commit only while the worktree is whole, so
one that a crash left half built or half deleted is never mistaken for a step's work.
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
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from worklane.model.errors import NotAllowed, StorageError
from worklane.model.output.text import printable, quoted
from worklane.plans.format.specs import Validator, ValidatorType
from worklane.plans.worktrees.git import ADDRESS, AUTHOR, Git, GitFailed
from worklane.settings import StrPath, state_folder
from worklane.settings.plans import PlanSettings
from worklane.store.files import sync

_CODING_VALIDATORS = (ValidatorType.BUILD_PASS, ValidatorType.TEST_PASS, ValidatorType.FILE_CHANGED)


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
        return f"worklane/{self.root.parent.name}/{self.root.name}"

    @property
    def patch(self) -> Path:
        return self.root.with_suffix(".patch")


def is_coding(validator: Validator) -> bool:
    return validator.type in _CODING_VALIDATORS


def home(settings: PlanSettings) -> Path:
    return Path(os.path.realpath(settings.dir or state_folder() / "plans"))


def plan_folder(plan_id: str, settings: PlanSettings) -> Path:
    """Where this plan's worktrees and patches lie."""
    return home(settings) / _safe_name(plan_id)


def baseline(folder: StrPath) -> str | None:
    """What `check` takes as `base`, were a step to start now. None outside a repository."""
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
) -> Worktree:
    """The step's worktree as it was left, or else a new one at HEAD.

    A new one has `patches` applied in order, as part of its base, and then the step's own patch
    from an earlier attempt, if that still applies.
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
                f"{quoted(dirty[0][3:])}: commit or stash them, then start the step again"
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
            base = _apply_patches(tree, [Path(patch).absolute() for patch in patches])
        except NotAllowed:
            _remove(tree)
            raise
        return _write_record(replace(tree, base=base))


def patch_of(plan_id: str, step_id: str, settings: PlanSettings) -> Path | None:
    """The step's last export, if it changed anything."""
    patch = _root(plan_id, step_id, settings).with_suffix(".patch")
    return patch if patch.exists() else None


def leftovers(settings: PlanSettings) -> list[Worktree]:
    """Every worktree that has not been removed. The caller knows which are still in use."""
    records = sorted(home(settings).glob("*/*.json"))
    return [tree for record in records if (tree := _read_record(record.with_suffix("")))]


def export(tree: Worktree) -> Path | None:
    """Write all that differs from the base as one patch. None if nothing does."""
    with _locked(tree.root):
        return _export(_read_record(tree.root) or replace(tree, base=None))


def remove(tree: Worktree) -> Path | None:
    """Export it and, only if that worked, delete it and its branch. Returns the patch."""
    with _locked(tree.root):
        current = _read_record(tree.root)
        return _remove(current) if current else _export(replace(tree, base=None))


def _apply_patches(tree: Worktree, patches: list[Path]) -> str:
    git = _git(tree)
    base = git("rev-parse", "HEAD")
    for patch in patches:
        if not _apply(git, patch):
            raise NotAllowed(
                f"{patch} conflicts with the repository or with another step's patch: "
                "make one of the steps depend on the other, or mend the patch"
            )
        message = f"Apply {patch.name}"
        base = git("commit-tree", "--no-gpg-sign", "-p", base, "-m", message, git("write-tree"))
        git("update-ref", "HEAD", base)
    if tree.patch.exists() and not _apply(git, tree.patch):
        _set_aside(tree.patch)
    tree.folder.mkdir(parents=True, exist_ok=True)
    return base


def _apply(git: Git, patch: Path) -> bool:
    """True also if its changes were there already."""
    if git.attempt("apply", "--3way", patch) is not None:
        return True
    git("reset", "--quiet", "--hard")
    return git.attempt("apply", "--reverse", "--check", patch) is not None


def _export(tree: Worktree) -> Path | None:
    if tree.base:
        main = Git(tree.repository)
        # Of a worktree that someone deleted, the commits remain.
        now = _write_tree(tree) if tree.root.exists() else f"refs/heads/{tree.branch}"
        changes = main("diff-tree", "-r", tree.base, now)
        if re.search(r"(?m)^:\d+ 160000", changes):
            raise _nested_repository_error(tree)
        if changes:
            with _atomic_write(tree.patch) as file:
                header = f"From: {AUTHOR} <{ADDRESS}>\nSubject: [PATCH] {tree.branch}\n\n---\n"
                file.write(header.encode())
                file.flush()
                main("diff-tree", "-p", "--binary", "--full-index", tree.base, now, into=file)
        elif tree.patch.exists():
            _set_aside(tree.patch)
    return tree.patch if tree.patch.exists() else None


def _write_tree(tree: Worktree) -> str:
    """The files as they stand, staged in a copy of the index: the step's own is left alone."""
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
    names = (patch.with_suffix(f".{number}.patch") for number in count(1))
    patch.rename(next(name for name in names if not name.exists()))


def _git(tree: Worktree) -> Git:
    # Should its .git be gone, git must not find some repository above it.
    return Git(tree.root, variables={"GIT_CEILING_DIRECTORIES": str(tree.root.parent)})


def _root(plan_id: str, step_id: str, settings: PlanSettings) -> Path:
    return plan_folder(plan_id, settings) / _safe_name(step_id)


def _safe_name(id: str) -> str:
    """Fit for a folder and a branch, and distinct even where letter case is not."""
    words = "-".join(re.findall("[a-z0-9]+", id.lower()))[:40].rstrip("-") or "step"
    return f"{words}-{hashlib.sha256(id.encode(errors='surrogatepass')).hexdigest()[:10]}"


def _read_record(root: Path) -> Worktree | None:
    try:
        record = json.loads(root.with_suffix(".json").read_bytes())
        paths = {key: Path(record[key]) for key in ("repository", "root", "folder")}
        return Worktree(**record | paths) if paths["root"] == root else None
    except (OSError, ValueError, KeyError, TypeError):
        return None  # and what has no record is never deleted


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
    sync(path.parent)


@contextmanager
def _locked(root: Path) -> Iterator[None]:
    """One lock for all, as git cannot safely add and remove a repository's worktrees at once."""
    folder = root.parent.parent
    try:
        root.parent.mkdir(parents=True, exist_ok=True)
        # Should plans.dir lie in a workspace, this keeps it from making that dirty.
        (root.parent / ".gitignore").write_text("*\n")
        lock = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
        finally:
            os.close(lock)
    except OSError as error:
        raise StorageError(f"cannot keep worktrees in {folder} (plans.dir): {error}") from None
