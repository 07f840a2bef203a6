"""Runs git so that hooks, the user's identity and the caller's repository have no effect."""

import os
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from worklane.model.errors import NotAllowed
from worklane.model.output.text import printable, shorten
from worklane.model.times import format_duration
from worklane.processes import bounded

AUTHOR, ADDRESS = "worklane", "worklane@localhost"

_CONFIG = (
    "core.hooksPath=/dev/null",
    "core.fsmonitor=false",
    "diff.autoRefreshIndex=true",
    "apply.whitespace=nowarn",
    f"user.name={AUTHOR}",
    f"user.email={ADDRESS}",
)
# git sets these GIT_* variables for its hooks. If a hook calls worklane, they would point every
# command at the hook's repository.
_LOCATION_VARIABLES = ("DIR", "WORK_TREE", "INDEX_FILE", "COMMON_DIR", "OBJECT_DIRECTORY", "PREFIX")


class GitFailed(NotAllowed):
    """A git command failed, timed out or could not be started."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status  # None unless git itself exited


def environment() -> dict[str, str]:
    """This process's environment, without the variables that point git at a repository.

    `WORKLANE_*` is left out too, because it holds the ledger's address, tokens and keys.
    """
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("WORKLANE_")
        and name not in [f"GIT_{end}" for end in _LOCATION_VARIABLES]
    }


@dataclass(frozen=True)
class Git:
    folder: Path
    timeout: float = 600.0  # for each command
    variables: dict[str, str] = field(default_factory=dict)

    def __call__(self, *arguments: str | Path, into: IO[bytes] | None = None) -> str:
        """Run git and return its output. With `into`, write the output to that file instead."""
        options = [word for setting in _CONFIG for word in ("-c", setting)]
        command = ["git", "--no-optional-locks", *options, *map(str, arguments)]
        failed = f"git {arguments[0]} failed in {printable(str(self.folder))}"
        with ExitStack() as stack:
            try:
                stdout = into or stack.enter_context(TemporaryFile())
                variables = environment() | self.variables
                ran = bounded.run(command, self.folder, variables, self.timeout, stdout=stdout)
            except OSError as error:
                raise GitFailed(f"{failed}: {printable(str(error))}") from None
            if ran.status is None:
                raise GitFailed(f"{failed}: it timed out after {format_duration(self.timeout)}")
            if ran.status:
                output = printable(" ".join(ran.output.split())) or f"status {ran.status}"
                raise GitFailed(
                    f"{failed}: {shorten(output, 500)}", ran.status if ran.status > 0 else None
                )
            if into:
                return ""
            stdout.seek(0)
            return os.fsdecode(stdout.read()).removesuffix("\n")

    def attempt(self, *arguments: str | Path) -> str | None:
        try:
            return self(*arguments)
        except GitFailed:
            return None

    def names(self, command: str, *arguments: str) -> list[str]:
        return [name for name in self(command, "-z", *arguments).split("\0") if name]

    def head(self) -> str:
        """The commit that is checked out, or the empty tree if there is no commit yet."""
        self("rev-parse", "--show-toplevel")
        commit = self.attempt("rev-parse", "--verify", "HEAD")
        return commit or self("hash-object", "-t", "tree", os.devnull)
