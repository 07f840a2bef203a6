"""Reads a table in another program's SQLite database, for a mirror. It changes nothing there.

That other program is called the host.
"""

import sqlite3
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from sqlite_utils import Database
from sqlite_utils.db import quote_identifier

from worklane.model.errors import WorklaneError
from worklane.model.output.text import printable, quoted, suggestion
from worklane.settings.mirror import MirrorSettings
from worklane.store.base import T, placeholders

_BUSY_TIMEOUT = 0.25
_LONGEST_READ = 10.0
_MTIME_STEP = 0.02  # two writes within this many seconds may give a file the same mtime
_TRIES = 3


class HostUnreadable(WorklaneError):
    """The host's table cannot be read now. This does not mean that its rows are gone."""


class HostRow(NamedTuple):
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
    available_at: float | None
    payload: dict[str, Any]
    overrides: dict[str, Any]


def read(mirror: MirrorSettings, operation: Callable[["HostTable"], T]) -> T:
    return read_file(mirror.db, lambda connection: operation(HostTable(connection, mirror)))


def read_file(path: Path, operation: Callable[[sqlite3.Connection], T]) -> T:
    """Run `operation` on one snapshot. The file is closed again before this returns."""
    try:
        file = path.resolve()
        # Even a read-only connection would create -wal and -shm files beside a database that
        # nobody has open, perhaps under an account that locks the host out. So an unused file
        # is read without locks, and the result counts only if the file stayed unused and unchanged.
        for _ in range(_TRIES):
            if (before := _stat_if_unused(file)) is None:
                break
            time.sleep(min(max(before[0] + _MTIME_STEP - time.time(), 0), _MTIME_STEP))
            try:
                result = _read_with(file, "mode=ro&immutable=1", operation)
            except (sqlite3.Error, HostUnreadable):
                if _stat_if_unused(file) == before:
                    raise
            else:
                if _stat_if_unused(file) == before:
                    return result
        return _read_with(file, "mode=ro", operation)
    except OSError as error:
        raise HostUnreadable(f"cannot read {path}: {error.strerror}") from None
    except (sqlite3.Error, RuntimeError) as error:  # RuntimeError: a loop of symbolic links
        raise HostUnreadable(f"cannot read {path}: {printable(str(error))}") from None


def _stat_if_unused(file: Path) -> tuple[float, ...] | None:
    """The file's time, size and inode, or None if a program seems to have the database open."""
    if any(Path(f"{file}-{suffix}").exists() for suffix in ("wal", "journal")):
        return None
    stat = file.stat()
    if not file.is_file():
        raise HostUnreadable(f"{file} is not a file: name the SQLite database itself")
    return stat.st_mtime, stat.st_size, stat.st_ino


def _read_with(file: Path, options: str, operation: Callable[[sqlite3.Connection], T]) -> T:
    uri, deadline = f"{file.as_uri()}?{options}", time.monotonic() + _LONGEST_READ
    with closing(sqlite3.connect(uri, timeout=_BUSY_TIMEOUT, uri=True)) as connection:
        connection.text_factory = lambda data: data.decode("utf-8", "replace")
        connection.set_progress_handler(lambda: time.monotonic() > deadline, 1_000_000)
        connection.execute("BEGIN")
        return operation(connection)


class HostTable:
    """One snapshot of the host's table.

    Queries go by rowid, so their cost does not depend on the host's indexes or the table's size.
    """

    def __init__(self, connection: sqlite3.Connection, mirror: MirrorSettings) -> None:
        self.connection, self._mirror = connection, mirror
        self.absent: set[str] = set()  # optional columns that the table does not have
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
                f"{quoted(mirror.table)} is WITHOUT ROWID, so new rows cannot be found: "
                "mirror a table that has rowids"
            ) from None
        closed_by = mirror.closed_by
        match = closed_by.match if closed_by else ()
        for column in match:
            self._required(column)
        self._payload = tuple(dict.fromkeys((*mirror.payload, *match)))
        self._id, self._status = self._required(mirror.id), self._required(mirror.status)
        self._run_id = self._required(mirror.run_id) if mirror.run_id else "NULL"
        self._created = seconds(self._optional(mirror.created_at))
        self._finished = seconds(self._optional(mirror.finished_at))
        selected = (
            "_rowid_", self._id, self._run_id, self._created, self._finished, self._status,
            self._optional(mirror.priority), self._optional(mirror.summary),
            _is_true(mirror.filter or "1"), _is_true(closed_by.filter if closed_by else "0"),
            seconds(self._optional(mirror.available_at)),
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
        """Find rows by the host's own ids. This is for a row whose rowid has changed."""
        return self._rows(f"{self._id} = ? AND {self._run_id} IS ? LIMIT 100", (id, run_id))

    def open_or_recent(
        self, after: int, up_to: int, since: float, window: int, limit: int
    ) -> tuple[list[HostRow], int]:
        """The open or recent rows among the next `window`, and the rowid to go on from."""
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
        rows, split = [], 11 + len(self._payload)
        for found in self._all(f"{self._select} WHERE {condition}", values):
            cells = [cell.hex() if isinstance(cell, bytes) else cell for cell in found]
            payload = dict(zip(self._payload, cells[11:split], strict=True))
            overrides = dict(zip(self._mirror.overrides, cells[split:], strict=True))
            fields: list[Any] = [*cells[:11], payload, overrides]
            rows.append(HostRow(*fields))
        return rows

    def _all(self, sql: str, values: Sequence[Any] = ()) -> list[Any]:
        return self.connection.execute(sql, values).fetchall()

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


def _is_true(condition: str) -> str:
    # The condition may end with an SQL comment. The line break ends that comment.
    return f"CASE WHEN ({condition}\n) THEN 1 ELSE 0 END"


def seconds(column: str) -> str:
    """SQL that reads a column as epoch seconds.

    The column may hold seconds, milliseconds or ISO 8601 text, which is UTC if it has no zone.
    """
    return f"""CASE WHEN {column} + 0 > 1e11 THEN {column} / 1000.0
                    WHEN {column} + 0 > 1e8 THEN {column} + 0.0
                    WHEN {column} GLOB '*-*'
                        THEN round((julianday({column}) - 2440587.5) * 86400, 3) END"""
