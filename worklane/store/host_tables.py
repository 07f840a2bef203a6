"""Reading a table of another program's SQLite database, and leaving no trace in it."""

import sqlite3
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlite_utils import Database
from sqlite_utils.db import quote_identifier

from worklane.model.errors import WorklaneError
from worklane.model.output.text import printable, quoted, suggestion
from worklane.settings.mirror import MirrorSettings
from worklane.store.base import T, placeholders

_BUSY_TIMEOUT = 0.25
_LONGEST_READ = 10.0
_FILE_TIME_GRAIN = 0.02  # two writes closer than this may leave a file the same time
_TRIES = 3


class HostUnreadable(WorklaneError):
    """The host's table cannot be read now. That says nothing about its rows."""


@dataclass(frozen=True, slots=True)
class HostRow:
    rowid: int
    id: Any
    run_id: Any
    created_at: float | None
    finished_at: float | None
    status: Any
    priority: Any
    summary: Any
    is_work: bool
    is_closer: bool
    payload: dict[str, Any]
    overrides: dict[str, Any]


def read(mirror: MirrorSettings, operation: Callable[["HostTable"], T]) -> T:
    """Run `operation` on one snapshot. The file is closed again before this returns."""
    try:
        file = mirror.db.resolve()
        # Even a read-only connection would create -wal and -shm files beside a database that
        # nobody has open, perhaps under an account that locks the host out. So a file at rest
        # is read with no locks at all, and the reading counts only if it stayed at rest.
        for _ in range(_TRIES):
            if (before := _at_rest(file)) is None:
                break
            time.sleep(min(max(before[0] + _FILE_TIME_GRAIN - time.time(), 0), _FILE_TIME_GRAIN))
            try:
                result = _connected(file, "mode=ro&immutable=1", mirror, operation)
            except (sqlite3.Error, HostUnreadable):
                if _at_rest(file) == before:
                    raise
            else:
                if _at_rest(file) == before:
                    return result
        return _connected(file, "mode=ro", mirror, operation)
    except OSError as error:
        raise HostUnreadable(f"cannot read {mirror.db}: {error.strerror}") from None
    except (sqlite3.Error, RuntimeError) as error:  # the latter for a loop of symbolic links
        raise HostUnreadable(f"cannot read {mirror.db}: {printable(str(error))}") from None


def _at_rest(file: Path) -> tuple[float, ...] | None:
    if any(Path(f"{file}-{suffix}").exists() for suffix in ("wal", "journal")):
        return None
    facts = file.stat()
    if not file.is_file():
        raise HostUnreadable(f"{file} is not a file: name the SQLite database itself")
    return facts.st_mtime, facts.st_size, facts.st_ino


def _connected(
    file: Path, options: str, mirror: MirrorSettings, operation: Callable[["HostTable"], T]
) -> T:
    uri, deadline = f"{file.as_uri()}?{options}", time.monotonic() + _LONGEST_READ
    with closing(sqlite3.connect(uri, timeout=_BUSY_TIMEOUT, uri=True)) as connection:
        connection.text_factory = lambda data: data.decode("utf-8", "replace")
        connection.set_progress_handler(lambda: time.monotonic() > deadline, 1_000_000)
        connection.execute("BEGIN")
        return operation(HostTable(connection, mirror))


class HostTable:
    """Every query goes by rowid, so none depends on the host's indexes or history."""

    def __init__(self, connection: sqlite3.Connection, mirror: MirrorSettings) -> None:
        self._connection, self._mirror = connection, mirror
        self.absent: set[str] = set()  # columns that the mirror names and can do without
        database = Database(connection, recursive_triggers=False, execute_plugins=False)
        self._own = _columns(database, mirror.table)
        self._joined = _columns(database, mirror.join.table) if mirror.join else set()
        if not self._own:
            raise HostUnreadable(f"{mirror.db} has no table {quoted(mirror.table)}")
        self._table = quote_identifier(mirror.table)
        try:
            self.top: int = self._all(f"SELECT max(_rowid_) FROM {self._table}")[0][0] or 0
        except sqlite3.OperationalError as error:
            if "_rowid_" not in str(error):
                raise
            raise HostUnreadable(
                f"{quoted(mirror.table)} is WITHOUT ROWID, so its rows have no order to follow"
            ) from None
        closed_by = mirror.closed_by
        match = closed_by.match if closed_by else ()
        for column in match:
            self._required(column)
        self._payload = tuple(dict.fromkeys((*mirror.payload, *match)))
        self._id, self._status = self._required(mirror.id), self._required(mirror.status)
        self._run_id = self._required(mirror.run_id) if mirror.run_id else "NULL"
        self._created = _seconds(self._optional(mirror.created_at))
        self._finished = _seconds(self._optional(mirror.finished_at))
        selected = (
            "_rowid_", self._id, self._run_id, self._created, self._finished, self._status,
            self._optional(mirror.priority), self._optional(mirror.summary),
            _holds(mirror.filter or "1"), _holds(closed_by.filter if closed_by else "0"),
            *map(self._optional, (*self._payload, *mirror.overrides)),
        )  # fmt: skip
        self._select = f"SELECT {', '.join(selected)} FROM {self._table}"

    def after(self, rowid: int, limit: int) -> list[HostRow]:
        return self._rows("_rowid_ > ? ORDER BY _rowid_ LIMIT ?", (rowid, limit))

    def up_to(self, rowid: int, limit: int) -> list[HostRow]:
        """The newest first."""
        return self._rows("_rowid_ <= ? ORDER BY _rowid_ DESC LIMIT ?", (rowid, limit))

    def at(self, rowids: Iterable[int]) -> dict[int, HostRow]:
        listed = ", ".join(f"{rowid:d}" for rowid in rowids)
        return {row.rowid: row for row in self._rows(f"_rowid_ IN ({listed})")} if listed else {}

    def named(self, id: Any, run_id: Any) -> list[HostRow]:
        """By the host's own ids, for a row that is no longer where it was."""
        return self._rows(f"{self._id} = ? AND {self._run_id} IS ? LIMIT 100", (id, run_id))

    def open_or_recent(
        self, after: int, up_to: int, since: float, window: int, limit: int
    ) -> tuple[list[HostRow], int]:
        """Those among the next `window` rows, and the rowid that the search has reached."""
        edge = f"SELECT _rowid_ FROM {self._table} WHERE _rowid_ > ? ORDER BY 1 LIMIT 1 OFFSET ?"
        up_to = min([up_to, *(rowid for (rowid,) in self._all(edge, (after, window)))])
        words = self._mirror.open_words
        rows = self._rows(
            f"""_rowid_ > ? AND _rowid_ <= ?
                AND (lower(trim(coalesce({self._status}, 'null'))) IN ({placeholders(words)})
                     OR {self._created} >= ? OR {self._finished} >= ?)
                ORDER BY _rowid_ LIMIT ?""",
            (after, up_to, *words, since, since, limit),
        )
        return rows, rows[-1].rowid if len(rows) == limit else up_to

    def _rows(self, condition: str, values: Sequence[Any] = ()) -> list[HostRow]:
        rows, split = [], 10 + len(self._payload)
        for found in self._all(f"{self._select} WHERE {condition}", values):
            cells = [cell.hex() if isinstance(cell, bytes) else cell for cell in found]
            payload = dict(zip(self._payload, cells[10:split], strict=True))
            overrides = dict(zip(self._mirror.overrides, cells[split:], strict=True))
            fields: list[Any] = [*cells[:10], payload, overrides]
            rows.append(HostRow(*fields))
        return rows

    def _all(self, sql: str, values: Sequence[Any] = ()) -> list[Any]:
        return self._connection.execute(sql, values).fetchall()

    def _required(self, column: str) -> str:
        if column.lower() not in self._own:
            raise HostUnreadable(
                f"{quoted(self._mirror.table)} has no column {quoted(column)}: "
                + printable(suggestion(column, sorted(self._own)))
            )
        return f"{self._table}.{quote_identifier(column)}"

    def _optional(self, column: str | None) -> str:
        if column is None:
            return "NULL"
        if column.lower() in self._own:
            return self._required(column)
        if (join := self._mirror.join) and {
            column.lower(),
            join.references.lower(),
        } <= self._joined:
            return f"""(SELECT joined.{quote_identifier(column)}
                        FROM {quote_identifier(join.table)} AS joined
                        WHERE joined.{quote_identifier(join.references)}
                              = {self._required(join.column)})"""
        self.absent.add(column)
        return "NULL"


def _columns(database: Database, table: str) -> set[str]:
    names = [name for name in database.table_names() if name.lower() == table.lower()]
    return {column.name.lower() for name in names for column in database.table(name).columns}


def _holds(condition: str) -> str:
    # The line break ends a comment that the condition may close with.
    return f"CASE WHEN ({condition}\n) THEN 1 ELSE 0 END"


def _seconds(column: str) -> str:
    """Epoch seconds, from those, from milliseconds, or from ISO 8601 (UTC if it has no zone)."""
    return f"""CASE WHEN {column} + 0 > 1e11 THEN {column} / 1000.0
                    WHEN {column} + 0 > 1e8 THEN {column} + 0.0
                    WHEN {column} GLOB '*-*'
                        THEN round((julianday({column}) - 2440587.5) * 86400, 3) END"""
