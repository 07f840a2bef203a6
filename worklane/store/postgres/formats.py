"""Making a new ledger in its schema, and bringing an older one up to today's format."""

from pathlib import Path

from worklane.model.errors import StorageError
from worklane.store import base
from worklane.store.postgres.address import Address
from worklane.store.postgres.sessions import Session

OLDEST_SERVER = 14

# For each format after the first, the SQL that makes it from the one before.
UPGRADES: dict[int, str] = {}


def schema() -> str:
    return Path(__file__).with_name("schema.sql").read_text(encoding="utf-8")


def stored_format(session: Session, address: Address) -> int:
    """0 if the schema holds no ledger."""
    sql = """SELECT relname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
             WHERE nspname = $1 AND relname IN ('runtime_work', 'runtime_work_state')"""
    tables = {name for (name,) in session.cursor.execute(sql, (address.schema,))}
    if not tables:
        return 0
    stored = None
    if "runtime_work_state" in tables:
        sql = f"SELECT value FROM {address.quoted_schema}.runtime_work_state WHERE name = 'format'"
        stored = session.cursor.execute(sql).fetchone()
    return base.readable_format(stored and stored[0], str(address))


def upgrade(session: Session, address: Address) -> None:
    """Of the processes that start together, one does the work and the rest find it done."""
    _check_server(session)
    run = session.cursor.execute
    run("BEGIN ISOLATION LEVEL READ COMMITTED")
    run("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", (f"worklane {address.schema}",))
    found = stored_format(session, address)
    # Asked first, as IF NOT EXISTS needs the right to create schemas even when this one exists.
    if not run("SELECT 1 FROM pg_namespace WHERE nspname = $1", (address.schema,)).fetchone():
        run(f"CREATE SCHEMA {address.quoted_schema}")
    for version, script in base.scripts_after(found, schema(), UPGRADES).items():
        run(script)
        run("UPDATE runtime_work_state SET value = $1 WHERE name = 'format'", (str(version),))
    run("COMMIT")


def step_past_restored_events(session: Session) -> None:
    """See `runtime_work_txid` in the schema."""
    newest = """greatest((SELECT max(txid) FROM runtime_work_event),
                         (SELECT split_part(value, ' ', 1)::bigint FROM runtime_work_state
                          WHERE name = 'tallied'))"""
    behind = f"{newest} >= runtime_work_txid(pg_snapshot_xmax(pg_current_snapshot()))"
    if session.cursor.execute(f"SELECT 1 WHERE {behind}").fetchone():
        session.cursor.execute(
            f"""UPDATE runtime_work_state SET value = greatest(value::bigint, {newest})
                WHERE name = 'txid_offset'"""
        )


def _check_server(session: Session) -> None:
    info = session.connection.info
    if info.server_version < OLDEST_SERVER * 10_000:
        raise StorageError(
            f"worklane needs PostgreSQL {OLDEST_SERVER} or later: upgrade the server"
        )
    if (encoding := info.parameter_status("server_encoding")) != "UTF8":
        raise StorageError(
            f"the database's encoding is {encoding}: create one with ENCODING 'UTF8'"
        )
