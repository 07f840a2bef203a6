"""Resolves the paths that the settings name, and finds the default XDG folders."""

import os
from pathlib import Path

from worklane.model.errors import InvalidInput
from worklane.model.input import locations
from worklane.model.input.locations import is_url as is_url
from worklane.model.output.text import quoted

StrPath = str | os.PathLike[str]


def state_folder() -> Path:
    return xdg_folder("XDG_STATE_HOME", ".local/state")


def xdg_folder(variable: str, fallback: str) -> Path:
    folder = Path(os.environ.get(variable, ""))
    return (folder if folder.is_absolute() else absolute(f"~/{fallback}")) / "worklane"


def absolute(path: StrPath, folder: Path = Path(), what: str = "a file's name") -> Path:
    if locations.is_never_a_path(os.fspath(path)):
        raise InvalidInput(f"{what} cannot be a URL or a connection string: give a local path")
    return _joined(path, folder).absolute()


def read_location(value: object, what: str, folder: Path) -> str:
    """Return a `postgresql://` URL, `:memory:` or an absolute path, which starts at `folder`."""
    location = _text(value, what)
    # If a file has exactly this name, any other reading would leave the work in it behind.
    if is_url(location) or not _is_in_use(_joined(location, folder)):
        location = _text(locations.read(location, what), what)
    elif locations.is_never_a_path(location):
        raise InvalidInput(
            f"{what} is a database's address, but a SQLite ledger or its spool is named after it: "
            "rename that, and move its work with `worklane copy`"
        )
    if is_url(location) or location == ":memory:":
        return location
    return str(_joined(location, folder).absolute())


def read_path(value: object, what: str, folder: Path) -> Path:
    return absolute(_text(value, what), folder, what)


def _text(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InvalidInput(f"{what} cannot be {quoted(value)}: name a file")
    return value


def _joined(path: StrPath, folder: Path) -> Path:
    # Unlike Path.expanduser, this does not raise for an account that has no home.
    return folder / os.path.expanduser(path)  # noqa: PTH111


def _is_in_use(file: Path) -> bool:
    return os.path.lexists(file) or os.path.lexists(f"{file}-spool")
