"""Creates a PostgreSQL ledger in its schema, or upgrades an older one to the current format."""

import re
from collections.abc import Callable
from pathlib import Path

from worklane.model.errors import StorageError
from worklane.store import base
from worklane.store.admin import upgrading
from worklane.store.admin.upgrade_progress import UpgradeProgress
from worklane.store.base import Tx
from worklane.store.postgres.address import Address
from worklane.store.postgres.sessions import Session, milliseconds

OLDEST_SERVER = 14
_LONGEST_UPGRADE_STATEMENT = 3600.0  # seconds, as one statement rewrites every item


def schema() -> str:
    return Path(__file__).with_name("schema.sql").read_text(encoding="utf-8")


def stored_format(session: Session, address: Address) -> int:
    """0 if the schema holds no ledger."""
    sql = """SELECT relname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
             WHERE nspname = $1 AND relname IN ('runtime_work', 'runtime_work_state')"""
    tables = {name for (name,) in session.raw.execute(sql, (address.schema,))}
    if not tables:
        return 0
    stored = None
    if "runtime_work_state" in tables:
        sql = f"SELECT value FROM {address.quoted_schema}.runtime_work_state WHERE name = 'format'"
        stored = session.raw.execute(sql).fetchone()
    return base.readable_format(stored and stored[0], str(address))


def upgrade(session: Session, address: Address, tx: Tx, progress: UpgradeProgress) -> None:
    """Create or upgrade the ledger, under a lock, so that only one of several processes does it."""
    _check_server(session)
    run = session.raw.execute
    session.channel.finish()
    run(f"SET LOCAL search_path = {address.quoted_schema}")
    run(f"SET LOCAL lock_timeout = {milliseconds(session.timeout)}")  # keep our place in the queue
    run("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))", (f"worklane {address.schema}",))
    found = stored_format(session, address)
    # Check first: IF NOT EXISTS needs the right to create schemas, even when this one exists.
    if not run("SELECT 1 FROM pg_namespace WHERE nspname = $1", (address.schema,)).fetchone():
        run(f"CREATE SCHEMA {address.quoted_schema}")
    if not found:
        run(schema())
    for version in range(found + 1, base.FORMAT + 1) if found else ():
        UPGRADES[version](session, tx, progress)
    run("UPDATE runtime_work_state SET value = $1 WHERE name = 'format'", (str(base.FORMAT),))
    run("COMMIT")


def _to_format_2(session: Session, tx: Tx, progress: UpgradeProgress) -> None:
    run = session.raw.execute
    run("LOCK runtime_work, runtime_work_event, runtime_work_effect, runtime_work_state")
    session.timeout = max(session.timeout, _LONGEST_UPGRADE_STATEMENT)
    run("SET LOCAL statement_timeout = 0; SET LOCAL enable_sort = on")
    progress.doing = "rewriting the items and their indexes"
    added = upgrading.format_2_columns("runtime_work_has_entries(work_id)")
    # Fill the new columns with ALTER ... TYPE ... USING. It takes one pass and fires no trigger.
    filling = ", ".join(
        f"ALTER {name} TYPE text {_COLLATIONS.get(name, '')} USING {value}"
        for name, value in added.items()
    )
    run(f"""
        CREATE FUNCTION runtime_work_has_entries(id text) RETURNS boolean LANGUAGE sql STABLE
        RETURN EXISTS (SELECT FROM runtime_work_event WHERE work_id = id AND {upgrading.IS_ENTRY});
        DROP INDEX runtime_work_ready, runtime_work_ready_task;
        ALTER TABLE runtime_work
            DROP CONSTRAINT runtime_work_rules,
            ADD kind text NOT NULL DEFAULT 'plain',
            ADD recorded_status text NOT NULL DEFAULT 'queued',
            ADD on_parent_end text,
            ADD waiting_purpose text,
            ADD waiting_step text COLLATE "C",
            ADD trace_context text,
            ADD result_types_json json,
            ADD payload_types_json json,
            ADD policy_given text;
        ALTER TABLE runtime_work {filling};
        DROP FUNCTION runtime_work_has_entries;
        DROP TABLE runtime_work_effect;
        DROP TRIGGER runtime_work_record_insert ON runtime_work;
        DROP TRIGGER runtime_work_record_update ON runtime_work;
        DROP FUNCTION runtime_work_record_insert, runtime_work_record_update,
                      runtime_work_obeys_its_rules""")
    progress.doing = "checking the items against the new rules"
    for statement in re.split(r"^(?=CREATE |ALTER |INSERT )", schema(), flags=re.MULTILINE):
        if _NEW_IN_FORMAT_2.match(statement):
            run(statement)
    run(_SHARE_NEW_OBJECTS)
    upgrading.fill_format_2(tx, progress)
    tx.flush()
    session.channel.finish()


_NEW_TABLES = (
    "effect",
    "value",
    "wait",
    "worker",
    "hold",
    "failure",
    "failure_count",
    "message",
    "spend",
    "spend_total",
    "budget",
    "stream",
    "task_tally",
    "pause",
)

# The statements of the schema that make what format 2 adds or replaces.
_NEW_IN_FORMAT_2 = re.compile(
    r"ALTER TABLE |CREATE OR REPLACE |CREATE \w+ runtime_work_"
    rf"({'|'.join(_NEW_TABLES)}|ready|live_on_key|awaits_system"
    r"|by_task|by_key|by_time|by_error"
    r"|obeys_its_rules|record_insert|check_update|record_update"
    r"|follow_plain_update|refuse_old)[_\s(]"
)

# Gives the new objects the owner and the grants of `runtime_work`, whichever account upgrades.
# An account that may update items gets more than UPDATE, because ending an item deletes its waits.
_SHARE_NEW_OBJECTS = f"""
DO $$
DECLARE
    items pg_class := (SELECT c FROM pg_class c WHERE oid = 'runtime_work'::regclass);
    name text;
    given record;
    account text;
BEGIN
    FOREACH name IN ARRAY ARRAY[{base.literals(_NEW_TABLES)}] LOOP
        name := 'runtime_work_' || name;
        EXECUTE format('ALTER TABLE %I OWNER TO %s', name, items.relowner::regrole);
        FOR given IN SELECT * FROM aclexplode(items.relacl) LOOP
            account := CASE given.grantee WHEN 0 THEN 'PUBLIC'
                                          ELSE given.grantee::regrole::text END;
            EXECUTE format(
                'GRANT %s ON %I TO %s',
                CASE given.privilege_type WHEN 'UPDATE' THEN 'SELECT, INSERT, UPDATE, DELETE'
                                          ELSE given.privilege_type END,
                name, account);
            IF given.privilege_type IN ('INSERT', 'UPDATE') THEN
                EXECUTE format(
                    'GRANT EXECUTE ON FUNCTION runtime_work_obeys_its_rules TO %s', account);
            END IF;
        END LOOP;
    END LOOP;
    FOR name IN SELECT oid::regprocedure FROM pg_proc
                WHERE pronamespace = items.relnamespace AND starts_with(proname, 'runtime_work')
    LOOP
        EXECUTE format('ALTER FUNCTION %s OWNER TO %s', name, items.relowner::regrole);
    END LOOP;
END $$"""

_COLLATIONS = {"recorded_status": 'COLLATE "C"'}

# By format: the function that upgrades the previous format to it.
UPGRADES: dict[int, Callable[[Session, Tx, UpgradeProgress], None]] = {2: _to_format_2}


_NEWEST_TXID = """greatest((SELECT max(txid) FROM runtime_work_event),
                           (SELECT split_part(value, ' ', 1)::bigint FROM runtime_work_state
                            WHERE name = 'tallied'))"""


def has_restored_txids(tx: Tx) -> bool:
    """Whether the ledger came from a server whose transaction ids were ahead of this one's."""
    sql = f"SELECT {_NEWEST_TXID} >= runtime_work_txid(pg_snapshot_xmax(pg_current_snapshot()))"
    return tx.one(sql) == (True,)


def skip_restored_txids(tx: Tx) -> None:
    """Raise the txid offset, so that new events sort after the restored ones.

    See `runtime_work_txid` in the schema.
    """
    tx.run(f"""UPDATE runtime_work_state SET value = greatest(value::bigint, {_NEWEST_TXID})
               WHERE name = 'txid_offset'""")


def _check_server(session: Session) -> None:
    info = session.info
    if info.server_version < OLDEST_SERVER * 10_000:
        raise StorageError(
            f"worklane needs PostgreSQL {OLDEST_SERVER} or later: upgrade the server"
        )
    if (encoding := info.parameter_status("server_encoding")) != "UTF8":
        raise StorageError(
            f"the database's encoding is {encoding}: create one with ENCODING 'UTF8'"
        )
