"""A command that is a family of commands, such as `worklane token create`."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Subcommands(NamedTuple):
    """Stands where a function would in `app.COMMANDS`. `help` is written like its docstring."""

    help: str
    commands: "Mapping[str, Callable[..., None] | Subcommands]"
