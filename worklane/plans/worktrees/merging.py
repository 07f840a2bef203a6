"""Merges patches into git trees, in a scratch index. No working tree or branch changes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from worklane.model.errors import NotAllowed
from worklane.model.output.text import printable
from worklane.plans.worktrees.git import Git, GitFailed

_GIT_FATAL = 128  # the exit status of an error that is not a conflict


@dataclass(frozen=True)
class Merge:
    """The tree with the patch merged in, or else None and the files that conflict."""

    tree: str | None
    conflicts: tuple[str, ...] = ()


class Merger:
    def __init__(self, git: Git, scratch: Path, since: str | None) -> None:
        self.git = replace(git, variables={"GIT_INDEX_FILE": str(scratch / "index")})
        self._part, self._since = scratch / "part.patch", since
        self._in_index: str | None = None

    def head(self) -> str:
        return self.git("rev-parse", "--verify", "HEAD^{tree}")

    def merge(self, tree: str, patch: Path) -> Merge:
        """Merge the patch into the tree. A patch whose file is gone does not merge."""
        try:
            patch.open("rb").close()
        except FileNotFoundError:
            return Merge(None)
        except OSError as error:
            raise NotAllowed(f"cannot read {printable(str(patch))}: {error.strerror}") from None
        if merged := self._three_way(tree, patch):
            return Merge(merged)
        # git refuses the whole patch, also for a change that is already made. Try each file.
        parts = re.split(rb"(?m)^(?=diff --git )", patch.read_bytes())[1:]
        merged, conflicts = self._merge_parts(tree, parts)
        return Merge(merged if parts and not conflicts else None, tuple(dict.fromkeys(conflicts)))

    def apply(self, tree: str, patch: Path) -> str | None:
        """The tree that a plain `git apply` of the patch gives, or None if it fails."""
        try:
            return self._apply(tree, patch)
        except GitFailed as error:
            if error.status is None:
                raise
            return None

    def files(self, patch: Path) -> list[str]:
        return [line.split("\t", 2)[2] for line in self.git.names("apply", "--numstat", str(patch))]

    def _three_way(self, tree: str, patch: Path) -> str | None:
        try:
            return self._apply(tree, patch, "--3way")
        except GitFailed as error:
            if error.status is None:
                raise
            # Before 2.32, git cannot merge without a working tree.
            return self.apply(tree, patch) if error.status == _GIT_FATAL else None

    def _apply(self, tree: str, patch: Path, *options: str) -> str:
        if self._in_index != tree:
            self.git("read-tree", tree)
        self._in_index = None  # a merge that fails leaves its conflicts in the index
        self.git("apply", "--cached", *options, patch)
        self._in_index = self.git("write-tree")
        return self._in_index

    def _merge_parts(self, tree: str, parts: list[bytes]) -> tuple[str, list[str]]:
        """Merge the parts that can be, and name the others. Halving keeps git's runs few."""
        conflicts: list[str] = []
        for half in filter(None, (parts[: len(parts) // 2], parts[len(parts) // 2 :])):
            self._part.write_bytes(b"".join(half))
            if merged := self._three_way(tree, self._part):
                tree = merged
            elif len(half) > 1:
                tree, more = self._merge_parts(tree, half)
                conflicts += more
            elif not self._already_made(tree, half[0], name := self.files(self._part)[0]):
                conflicts.append(name)
        return tree, conflicts

    def _already_made(self, tree: str, part: bytes, name: str) -> bool:
        """True if the part deletes a file that is gone, or if someone has committed it."""
        blobs = re.search(rb"(?m)^index (\w+)\.\.(\w+)", part)
        if not blobs:
            return False
        before, after, path = blobs[1].decode(), blobs[2].decode(), f":(literal){name}"
        if not after.strip("0") and not self.git("ls-tree", tree, "--", path):
            return True
        log = ("log", "--raw", "--no-abbrev", "--no-renames", "--format=")
        history = self._since and self.git.attempt(*log, f"{self._since}..HEAD", "--", path)
        return f" {before} {after} " in (history or "")


@contextmanager
def merger(folder: Path, since: str | None = None) -> Iterator[Merger]:
    """Open a merger on the folder's repository.

    A change that was committed there after the commit `since` counts as merged, even if later
    commits have changed the same lines.
    """
    # In a subfolder, `git apply` would silently leave out the files outside it.
    top = Path(Git(folder)("rev-parse", "--show-toplevel"))
    with TemporaryDirectory(prefix="worklane-") as scratch:
        yield Merger(Git(top), Path(scratch), since)
