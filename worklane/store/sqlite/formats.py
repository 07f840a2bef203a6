"""Making a new ledger from `schema.sql`, and bringing an older one up to today's format."""

import sqlite3
from collections.abc import Iterator
from pathlib import Path

from worklane.store import base

# For each format after the first, the SQL that makes it from the one before.
UPGRADES: dict[int, str] = {}


def schema() -> str:
    return (Path(__file__).parents[2] / "schema.sql").read_text(encoding="utf-8")


def stored_format(connection: sqlite3.Connection, location: str) -> int:
    """0 if the database holds no ledger. It is kept in a table: `user_version` is the host's."""
    sql = "SELECT name FROM sqlite_schema WHERE name IN ('runtime_work', 'runtime_work_state')"
    tables = {name for (name,) in connection.execute(sql)}
    if not tables:
        return 0
    stored = []
    if "runtime_work_state" in tables:
        sql = "SELECT value FROM runtime_work_state WHERE name = 'format'"
        stored = connection.execute(sql).fetchall()
    return base.readable_format(stored and stored[0][0], location)


def upgrade(connection: sqlite3.Connection, location: str) -> None:
    """Call inside a write transaction: of the processes that start together, one does the work."""
    found = stored_format(connection, location)
    if found == base.FORMAT:
        return
    import sqlite_utils

    class Migrations(sqlite_utils.Migrations):
        migrations_table = "runtime_work_migration"  # the host may keep its own

    migrations = Migrations("worklane")
    for version, script in base.scripts_after(found, schema(), UPGRADES).items():

        @migrations(name=f"format_{version}")
        def step(_: object, version: int = version, script: str = script) -> None:
            for statement in statements(script):
                connection.execute(statement)
            sql = "UPDATE runtime_work_state SET value = ? WHERE name = 'format'"
            connection.execute(sql, (str(version),))

    migrations.apply(
        sqlite_utils.Database(connection, recursive_triggers=False, execute_plugins=False)
    )


def statements(script: str) -> Iterator[str]:
    """`executescript` would commit first, so SQLite is asked where each statement ends."""
    pending = ""
    for line in script.splitlines(keepends=True):
        pending += line
        if sqlite3.complete_statement(pending):
            yield pending
            pending = ""
    if pending.strip():
        yield pending
