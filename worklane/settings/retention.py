"""Reads `[retention]`, which says how long finished items are kept, and how many of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import Reader, entries, optional, plain_key, read_table
from worklane.model.output.text import quoted
from worklane.model.status import LIVE, TERMINAL, Status, meanings
from worklane.model.times import parse_duration
from worklane.settings.paths import read_path


@dataclass(frozen=True)
class Rule:
    """An item is due once it is past either limit."""

    max_age: float | None = None
    max_count: int | None = None


@dataclass(frozen=True)
class RetentionSettings:
    rules: Mapping[Status, Rule] = field(default_factory=dict)  # no rule means keep for ever
    archive_dir: Path | None = None


def read(table: object, where: str, folder: Path) -> RetentionSettings:
    path = partial(read_path, folder=folder)

    def limits(table: object, where: str) -> dict[str, Any]:
        return read_table(table, where, _LIMITS)

    for key in map(_key, entries(table, where)):
        if key in LIVE:
            terminal(key, where)  # raises, with a better message than "unknown key"
    readers: dict[str, Reader] = {**_LIMITS, "archive_dir": path, **dict.fromkeys(TERMINAL, limits)}
    given = read_table(table, where, readers, _key)
    shared = {key: given[key] for key in _LIMITS if key in given}
    rules = {status: Rule(**shared | given.get(status, {})) for status in TERMINAL}
    return RetentionSettings(
        {status: rule for status, rule in rules.items() if rule != Rule()}, given.get("archive_dir")
    )


def _key(written: object) -> str:
    """A key may be a status in another spelling, such as `canceled`."""
    return next(iter(meanings(Status, written)), plain_key(written))


def terminal(word: str, what: str) -> Status:
    status = Status.parse(word, what)
    if status not in TERMINAL:
        raise InvalidInput(
            f"{what} cannot name {status}, as live work is never pruned: use {', '.join(TERMINAL)}"
        )
    return status


def _age(value: object, what: str) -> float:
    seconds = parse_duration(value, what, allow_zero=True, may_be_months=True)
    # Much of the world writes a thousand as 1.000. Elsewhere that reads as one, but this deletes.
    if isinstance(value, str) and re.search(
        r"(?<![0-9:])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])", value
    ):
        raise InvalidInput(
            f"{what} cannot be {quoted(value)}: "
            "its point is ambiguous, so write thousands as 1500 and fractions as 1.5"
        )
    return seconds


max_age = optional(_age)
max_count = optional(values.integer)

_LIMITS: dict[str, Reader] = {"max_age": max_age, "max_count": max_count}
