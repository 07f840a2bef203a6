"""Checks a PostgreSQL ledger and its server, for `worklane doctor`."""

import re
import time

from worklane.store import base
from worklane.store.base import Finding, Tx
from worklane.store.postgres import formats

_LONG_TRANSACTION = 300
_SKEW = 5


def examine(tx: Tx, schema: str, behind_pooler: bool) -> list[Finding]:
    return [
        _schema(tx, schema),
        _server(tx),
        _wake_ups(behind_pooler),
        _transactions(tx),
        _clock(tx),
    ]


def _schema(tx: Tx, schema: str) -> Finding:
    made = r"(?:CREATE (?:UNIQUE )?(?:TABLE|INDEX|VIEW|TRIGGER)|CONSTRAINT) (\w+)"
    sql = """WITH ours AS (SELECT c.oid, relname FROM pg_class c
                           JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = ?)
             SELECT relname FROM ours LEFT JOIN pg_index ON indexrelid = ours.oid
             WHERE indisvalid IS NOT false
             UNION ALL
             SELECT tgname FROM pg_trigger JOIN ours ON ours.oid = tgrelid WHERE tgenabled <> 'D'
             UNION ALL
             SELECT conname FROM pg_constraint JOIN ours ON ours.oid = conrelid"""
    found = {name for (name,) in tx.all(sql, (schema,))}
    script = re.sub("'[^'\n]*'|--.*", "", formats.schema())
    if missing := [name for name in re.findall(made, script) if name not in found]:
        return Finding(
            "schema", "error", f"missing or disabled: {', '.join(missing)}; restore them"
        )
    return Finding("schema", "ok", f"format {base.FORMAT}, with every trigger and index")


def _server(tx: Tx) -> Finding:
    names = (
        "server_version",
        "fsync",
        "autovacuum",
        "in_hot_standby",
        "default_transaction_read_only",
    )
    sql = f"SELECT {', '.join(['current_setting(?)'] * len(names))}"
    [(version, fsync, vacuum, standby, read_only)] = tx.all(sql, names)
    if standby == "on":
        detail = "this is a standby, which takes no writes: name the primary, or list both hosts"
        return Finding("server", "error", detail)
    if read_only == "on":
        return Finding("server", "error", "default_transaction_read_only is on: turn it off")
    if fsync == "off":
        return Finding("server", "error", "fsync is off, so a power cut loses work: turn it on")
    if vacuum == "off":
        return Finding("server", "warning", "autovacuum is off, so claims will slow: turn it on")
    return Finding("server", "ok", f"PostgreSQL {version}")


def _wake_ups(behind_pooler: bool) -> Finding:
    if behind_pooler:
        detail = "by polling four times a second, as LISTEN cannot be used through this pooler"
        return Finding("wake-ups", "ok", detail)
    return Finding("wake-ups", "ok", "at once, by LISTEN")


def _transactions(tx: Tx) -> Finding:
    sql = """SELECT pid FROM pg_stat_activity
             WHERE backend_xid IS NOT NULL AND xact_start < now() - ? * interval '1 second'"""
    if stuck := tx.one(sql, (_LONG_TRANSACTION,)):
        detail = f"backend {stuck[0]} has been writing for minutes, which holds up --watch: end it"
        return Finding("transactions", "warning", detail)
    return Finding("transactions", "ok", "this account sees no long transaction")


def _clock(tx: Tx) -> Finding:
    skew = abs(time.time() - tx.now)
    level = "ok" if skew < _SKEW else "warning"
    return Finding("clock", level, f"{skew:.1f}s from the server's clock, which leases use")
