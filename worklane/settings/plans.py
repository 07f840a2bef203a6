"""Reads `[plans]`, which says where validators may run, what they run, and for how long."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from worklane.model.input import values
from worklane.model.input.tables import Reader, read_table
from worklane.model.times import parse_duration, parse_interval

PROJECT_KINDS = ("python", "go", "node", "rust")
ANY_KIND = "*"


@dataclass(frozen=True)
class PlanSettings:
    """The `[plans]` table."""

    workspaces: tuple[Path, ...] = ()
    allow_command_pass: bool = False
    build_command: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by project kind
    test_command: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    validator_timeout: float = 120.0
    stale_ttl: float = 3600.0
    max_retries: int = 2
    isolation: bool = False
    dir: Path | None = None


def readers(path: Reader, command: Reader) -> dict[str, Reader]:
    def paths(value: object, what: str) -> tuple[Path, ...]:
        return tuple(path(one, what) for one in (value if isinstance(value, list) else [value]))

    def arguments(value: object, what: str) -> tuple[str, ...]:
        command(value, what)
        assert isinstance(value, list)
        # Keep the path as written: ./gradlew is in the project, not beside the settings file.
        return tuple(value)

    def commands(value: object, what: str) -> dict[str, tuple[str, ...]]:
        if isinstance(value, Mapping):
            return read_table(value, what, dict.fromkeys(PROJECT_KINDS, arguments))
        return {ANY_KIND: arguments(value, what)}

    return {
        "workspaces": paths,
        "allow_command_pass": values.switch,
        "build_command": commands,
        "test_command": commands,
        "validator_timeout": parse_duration,
        "stale_ttl": parse_interval,
        "max_retries": partial(values.integer, most=1000),
        "isolation": values.switch,
        "dir": path,
    }
