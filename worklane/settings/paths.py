"""Resolves the paths that the settings name, and finds the default XDG folders."""

import os
import re
from pathlib import Path

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted

StrPath = str | os.PathLike[str]


def state_folder() -> Path:
    return xdg_folder("XDG_STATE_HOME", ".local/state")


def is_url(location: str) -> bool:
    return re.match(r"[A-Za-z][A-Za-z0-9+]*://", location) is not None


def xdg_folder(variable: str, fallback: str) -> Path:
    folder = Path(os.environ.get(variable, ""))
    return (folder if folder.is_absolute() else absolute(f"~/{fallback}")) / "worklane"


def absolute(path: StrPath, folder: Path = Path()) -> Path:
    # Unlike Path.expanduser, this does not raise for an account that has no home.
    return (folder / os.path.expanduser(path)).absolute()  # noqa: PTH111


def read_location(value: object, what: str, folder: Path) -> str:
    """Check a path or a database URL. A relative path starts at `folder`."""
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InvalidInput(f"{what} cannot be {quoted(value)}: name a file")
    return value if is_url(value) or value == ":memory:" else str(absolute(value, folder))


def read_path(value: object, what: str, folder: Path) -> Path:
    return Path(read_location(value, what, folder))
