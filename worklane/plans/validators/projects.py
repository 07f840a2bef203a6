"""Chooses the build or test command for a project, and detects when no tests ran."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted
from worklane.settings.plans import ANY_KIND

# The first kind that matches is used. Node is last, because any project may have a package.json.
_MARKERS = {
    "go": ("go.mod", "go.work"),
    "python": ("pyproject.toml", "setup.py", "setup.cfg", "pytest.ini", "requirements.txt"),
    "rust": ("Cargo.toml",),
    "node": ("package.json",),
}


@dataclass(frozen=True)
class _DefaultCommand:
    command: tuple[str, ...]
    before_target: tuple[str, ...] = ()
    without_target: tuple[str, ...] = ()


_NOT_SOURCE = r"/(\.[^./][^/]*|venv|node_modules)/"
_DEFAULTS = {
    ("python", "build"): _DefaultCommand(
        ("python3", "-m", "compileall", "-q", "-f", "-x", _NOT_SOURCE), without_target=(".",)
    ),
    ("python", "test"): _DefaultCommand(("python3", "-m", "pytest")),
    ("go", "build"): _DefaultCommand(("go", "build", "-o", "/dev/null"), without_target=("./...",)),
    ("go", "test"): _DefaultCommand(("go", "test"), without_target=("./...",)),
    ("node", "build"): _DefaultCommand(("npm", "run", "build"), before_target=("--",)),
    ("node", "test"): _DefaultCommand(("npm", "test"), before_target=("--",)),
    ("rust", "build"): _DefaultCommand(("cargo", "build"), before_target=("--package",)),
    ("rust", "test"): _DefaultCommand(("cargo", "test")),
}

# For each tool: what it prints when no test passed in a package or file, and when some did.
_REPORTS = (
    (rb"^=* ?\d+ (?:skipped|deselected)\b.* in \d", rb"\b[1-9]\d{0,9} passed\b"),  # pytest
    (rb"^Ran 0 tests", rb"^Ran [1-9]"),  # unittest
    (rb"\[no test|matched no packages", rb"^ok  \t(?!.*no tests to run)"),  # go
    (rb"^test result: ok\. 0 passed", rb"^test result: ok\. [1-9]"),  # cargo
    (rb"^\S{1,3} pass 0$", rb"^\S{1,3} pass [1-9]"),  # node --test
    (rb"^ *0 passing|^No tests? (?:files )?found", rb"^ *[1-9]\d* passing"),  # mocha, jest, vitest
)
_NONE_PASSED, _SOME_PASSED = (
    re.compile(b"|".join(side), re.MULTILINE) for side in zip(*_REPORTS, strict=True)
)


class Tally:
    """Reads test output to see if any test passed. Most tools exit with 0 if they find none."""

    def __init__(self) -> None:
        self._none = self._some = False

    def read(self, lines: bytes) -> None:
        self._none = self._none or bool(_NONE_PASSED.search(lines))
        self._some = self._some or bool(_SOME_PASSED.search(lines))

    @property
    def empty(self) -> bool:
        return self._none and not self._some


def kind_of(folder: Path) -> str | None:
    for kind, markers in _MARKERS.items():
        if any((folder / marker).exists() for marker in markers):
            return kind
    return "python" if any(any(folder.glob(files)) for files in ("*.py", "tests/*.py")) else None


def command(
    action: str, folder: Path, target: str | None, configured: Mapping[str, tuple[str, ...]]
) -> list[str]:
    """Return the command for `action`, `build` or `test`. A configured command comes first."""
    kind = kind_of(folder)
    if custom := configured.get(kind or ANY_KIND) or configured.get(ANY_KIND):
        return [*custom, target] if target else [*custom]
    if kind is None:
        raise InvalidInput(
            f"the workspace is not a Python, Go, Node or Rust project: set plans.{action}_command"
        )
    default = _DEFAULTS[kind, action]
    program, *arguments = default.command
    if kind == "python":
        if (folder / ".venv/bin/python").exists():
            program = ".venv/bin/python"
        if action == "build" and not _has_python(folder / (target or ".")):
            raise InvalidInput(f"there is no Python file to compile in {quoted(target or '.')}")
    last = (*default.before_target, target) if target else default.without_target
    return [program, *arguments, *last]


def _has_python(path: Path) -> bool:
    return path.suffix == ".py" if path.is_file() else any(path.rglob("*.py"))
