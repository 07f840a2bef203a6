"""Reads the `[[mirror]]` tables, which say how the rows of a host's table become items."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import Reader, entries, read_table
from worklane.model.output.text import quoted, suggestion
from worklane.model.status import TERMINAL, Source, Status
from worklane.model.times import parse_interval
from worklane.settings.paths import is_url, read_location

DEFAULT_RECENT = 3600.0


@dataclass(frozen=True)
class TableJoin:
    """Where to find the columns that the mirrored table lacks."""

    table: str
    column: str  # in the mirrored table
    references: str  # the column in `table` that it matches


@dataclass(frozen=True)
class ClosedBy:
    """Picks rows that are not items, but that end the running item with the same `match` values."""

    filter: str
    match: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class MirrorSettings:
    name: str
    db: Path
    table: str
    statuses: Mapping[str, Status]  # keyed by the host's status, normalised by `normalise_status`
    source: Source = Source.MANUAL
    id: str = "id"
    run_id: str | None = None
    status: str = "status"
    final: tuple[str, ...] = ()
    overrides: Mapping[str, Mapping[str, Status]] = field(default_factory=dict)
    filter: str | None = None
    priority: str | None = None
    payload: tuple[str, ...] = ()
    summary: str | None = None
    created_at: str | None = None
    available_at: str | None = None
    finished_at: str | None = None
    join: TableJoin | None = None
    closed_by: ClosedBy | None = None
    owner: str | None = None
    recent: float = DEFAULT_RECENT

    @property
    def holder(self) -> str:
        """Who holds the leases of running rows."""
        return self.owner or f"mirror:{self.name}"

    @property
    def open_words(self) -> list[str]:
        """The host's statuses in which a row is still expected to change."""
        live = (name for name, status in self.statuses.items() if status not in TERMINAL)
        return [name for name in live if name not in self.final]


def normalise_status(value: object) -> str:
    """Normalise a host's status, so that it can be compared."""
    return "null" if value is None else str(value).strip().lower()


def read(value: object, what: str, folder: Path) -> tuple[MirrorSettings, ...]:
    if not isinstance(value, list):
        raise InvalidInput(f"{what} is a list of tables: write [[{what}]], with double brackets")
    mirrors = [_mirror(table, f"{what}[{n}]", folder) for n, table in enumerate(value, 1)]
    names = [mirror.name for mirror in mirrors]
    for name in names:
        if names.count(name) > 1:
            raise InvalidInput(f"two mirrors are called {quoted(name)}: give each its own name")
    return tuple(mirrors)


def read_local_path(value: object, what: str, folder: Path) -> Path:
    location = read_location(value, what, folder)
    if is_url(location) or location == ":memory:":
        raise InvalidInput(f"{what} must be a path on this machine, as only SQLite is mirrored")
    return Path(location)


def read_recent(value: object, what: str) -> float:
    if normalise_status(value) == "all":
        return math.inf
    try:
        return parse_interval(value, what, allow_zero=True)
    except InvalidInput as error:
        raise InvalidInput(f'{error}, or "all"') from None


def _mirror(table: object, where: str, folder: Path) -> MirrorSettings:
    readers: dict[str, Reader] = {
        **dict.fromkeys(("name", "table", "id", "run_id", "status", "priority"), _name),
        **dict.fromkeys(("summary", "created_at", "available_at", "finished_at", "owner"), _name),
        "db": lambda value, what: read_local_path(value, what, folder),
        "source": Source.parse,
        "statuses": _statuses,
        "final": lambda value, what: tuple(map(normalise_status, _names(value, what))),
        "overrides": lambda value, what: {
            _name(column, what): _statuses(words, f"{what}.{column}")
            for column, words in entries(value, what).items()
        },
        "filter": _condition,
        "payload": _names,
        "join": lambda value, what: TableJoin(
            **_read_required(value, what, table=_name, column=_name, references=_name)
        ),
        "closed_by": lambda value, what: ClosedBy(
            **_read_required(value, what, filter=_condition, match=_names)
        ),
        "recent": read_recent,
    }
    given = read_table(table, where, readers)
    _require(given, where, "db", "table", "statuses")
    mirror = MirrorSettings(**{"name": given["table"], **given})
    if mirror.source is Source.SCHEDULER and mirror.run_id is None:
        raise InvalidInput(f"{where} needs run_id, as each run of a scheduler is its own item")
    for host_status in mirror.final:
        if host_status not in mirror.statuses:
            advice = suggestion(host_status, mirror.statuses)
            raise InvalidInput(
                f"{where}.final has {quoted(host_status)}, which is not in statuses: {advice}"
            )
        if mirror.statuses[host_status] is Status.RUNNING and mirror.owner is None:
            raise InvalidInput(
                f"{where} needs an owner, as no row will say when {quoted(host_status)} work "
                "has ended"
            )
    return mirror


def _read_required(table: object, where: str, /, **readers: Reader) -> dict[str, Any]:
    given = read_table(table, where, readers)
    _require(given, where, *readers)
    return given


def _require(given: Mapping[str, Any], where: str, *keys: str) -> None:
    if missing := [key for key in keys if not given.get(key)]:
        raise InvalidInput(f"{where} is incomplete: give it {' and '.join(missing)}")


def _name(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InvalidInput(f"{what} must be a name in quotes, not {quoted(value)}")
    return values.name(value, what).strip()


def _names(value: object, what: str) -> tuple[str, ...]:
    listed = value if isinstance(value, list) else [value]
    return tuple(values.name(name, what).strip() for name in listed)


def _condition(value: object, what: str) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InvalidInput(f"""{what} must be an SQL condition, such as "kind = 'email'\"""")
    return value


def _statuses(table: object, where: str) -> dict[str, Status]:
    statuses: dict[str, Status] = {}
    for host_status, meant in entries(table, where).items():
        what = f"{where}.{quoted(host_status)}"
        status = Status.parse(meant, what)
        if status is Status.RETRY_SCHEDULED:
            raise InvalidInput(f"{what} cannot be {status}, as retries are the host's: use queued")
        if statuses.setdefault(normalise_status(host_status), status) is not status:
            raise InvalidInput(f"{what} is given twice: remove one")
    return statuses
