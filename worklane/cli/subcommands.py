"""Describes a command that has commands of its own, such as `worklane token`."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Subcommands(NamedTuple):
    """Takes a function's place in `app.COMMANDS`. Write `help` like a command's docstring."""

    help: str
    commands: "Mapping[str, Callable[..., None] | Subcommands]"
