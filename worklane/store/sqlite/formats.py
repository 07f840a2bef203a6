"""Creates a SQLite ledger from `schema.sql`, or upgrades an older one to the current format."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from worklane.store import base
from worklane.store.sqlite.tx import SqliteTx

if TYPE_CHECKING:
    from worklane.store.admin.upgrade_progress import UpgradeProgress


def schema() -> str:
    return (Path(__file__).parents[2] / "schema.sql").read_text(encoding="utf-8")


def empty_ledger() -> closing[sqlite3.Connection]:
    """A new ledger in memory, from which to read how the tables should be."""
    connection = sqlite3.connect(":memory:")
    connection.executescript(schema())
    return closing(connection)


def stored_format(connection: sqlite3.Connection, location: str) -> int:
    """The ledger's format, or 0 if the database holds no ledger.

    The format is kept in a table, because an application that shares the file may use
    `user_version`.
    """
    sql = "SELECT name FROM sqlite_schema WHERE name IN ('runtime_work', 'runtime_work_state')"
    tables = {name for (name,) in connection.execute(sql)}
    if not tables:
        return 0
    stored = []
    if "runtime_work_state" in tables:
        sql = "SELECT value FROM runtime_work_state WHERE name = 'format'"
        stored = connection.execute(sql).fetchall()
    return base.readable_format(stored and stored[0][0], location)


def upgrade(connection: sqlite3.Connection, location: str, progress: "UpgradeProgress") -> None:
    """Create or upgrade the ledger.

    Call it inside a write transaction, so that only one of several processes does the work.
    """
    found = stored_format(connection, location)
    if found == base.FORMAT:
        return
    import sqlite_utils

    class Migrations(sqlite_utils.Migrations):
        migrations_table = "runtime_work_migration"  # the application may use the default

    migrations = Migrations("worklane")
    for version in range(found + 1, base.FORMAT + 1) if found else [base.FORMAT]:

        @migrations(name=f"format_{version}")
        def step(_: object, version: int = version) -> None:
            (UPGRADES[version] if found else _create)(connection, progress)
            sql = "UPDATE runtime_work_state SET value = ? WHERE name = 'format'"
            connection.execute(sql, (str(version),))

    migrations.apply(
        sqlite_utils.Database(connection, recursive_triggers=False, execute_plugins=False)
    )


def _create(connection: sqlite3.Connection, _: "UpgradeProgress") -> None:
    for statement in statements(schema()):
        connection.execute(statement)


def _to_format_2(connection: sqlite3.Connection, progress: "UpgradeProgress") -> None:
    """SQLite cannot add a CHECK to a table, so `runtime_work` is made again."""
    from worklane.store.admin import upgrading

    run = connection.execute
    with empty_ledger() as fresh:
        wanted = dict(fresh.execute("SELECT name, sql FROM sqlite_schema WHERE sql NOT NULL"))
    attached = """SELECT type, name, sql FROM sqlite_schema WHERE type <> 'table' AND sql NOT NULL
                  AND (tbl_name = 'runtime_work'
                       OR type = 'trigger' AND name GLOB 'runtime_work*')"""
    for kind, name, sql in run(attached).fetchall():
        wanted.setdefault(name, sql)  # also put back an application's own index or trigger
        run(f"DROP {kind} {_quoted(name)}")
    run("DROP VIEW runtime_work_untallied")

    progress.doing = "copying the items"
    run("PRAGMA legacy_alter_table = ON")  # so views and foreign keys do not follow the old table
    run("ALTER TABLE runtime_work RENAME TO runtime_work_old")
    run("PRAGMA legacy_alter_table = OFF")
    run(wanted["runtime_work"])
    kept = _keep_columns(connection)
    added = upgrading.format_2_columns(
        f"work_id IN (SELECT work_id FROM runtime_work_event WHERE {upgrading.IS_ENTRY})"
    )
    run(f"""INSERT INTO runtime_work ({", ".join([*kept, *added])})
            SELECT {", ".join([*kept, *added.values()])} FROM runtime_work_old""")
    # Keep the old table's counter, so that the numbers of pruned items are never used again.
    run("DELETE FROM sqlite_sequence WHERE name = 'runtime_work'")
    run("UPDATE sqlite_sequence SET name = 'runtime_work' WHERE name = 'runtime_work_old'")
    run("DROP TABLE runtime_work_old")
    run("DROP TABLE runtime_work_effect")

    progress.doing = "building the indexes"
    present = {name for (name,) in run("SELECT name FROM sqlite_schema")}
    for name, sql in wanted.items():
        if name not in present:
            run(sql)
    upgrading.fill_format_2(SqliteTx(connection.cursor(), 0), progress)


def _keep_columns(connection: sqlite3.Connection) -> list[str]:
    """Add an application's own columns to the new table. Returns the old table's columns."""
    sql = "SELECT name, type, dflt_value FROM pragma_table_info(?)"
    ours = {name for name, _, _ in connection.execute(sql, ("runtime_work",))}
    old = connection.execute(sql, ("runtime_work_old",)).fetchall()
    for name, kind, default in old:
        if name not in ours:
            column = f"{_quoted(name)} {kind} DEFAULT {default or 'NULL'}"
            connection.execute(f"ALTER TABLE runtime_work ADD {column}")
    return [_quoted(name) for name, _, _ in old]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


# By format: the function that upgrades the previous format to it.
UPGRADES: dict[int, Callable[[sqlite3.Connection, "UpgradeProgress"], None]] = {2: _to_format_2}


def statements(script: str) -> Iterator[str]:
    """Split a script into statements. `executescript` is no use here, as it commits first."""
    pending = ""
    for line in script.splitlines(keepends=True):
        pending += line
        if sqlite3.complete_statement(pending):
            yield pending
            pending = ""
    if pending.strip():
        yield pending
