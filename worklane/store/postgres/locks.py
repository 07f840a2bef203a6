"""Finds the clients that keep a PostgreSQL ledger locked."""

import time

from worklane.store.base import Tx
from worklane.store.postgres.sessions import FROZEN_AFTER

_TABLE_LOCKS = """pg_locks l JOIN pg_class c ON c.oid = l.relation
    JOIN pg_namespace n ON n.oid = c.relnamespace JOIN pg_stat_activity a ON a.pid = l.pid
    WHERE l.database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND l.locktype = 'relation' AND n.nspname = ?
      AND c.relkind = 'r' AND starts_with(c.relname, ?)"""
_LOOK_EVERY = 0.1


def blocking(tx: Tx, schema: str, seconds: float) -> str | None:
    """Describe a table lock that stops writers, if it lasts for `seconds`.

    A request that is not granted yet counts too, as writers have to queue behind it.
    """
    sql = f"""SELECT l.pid, l.granted, l.mode, c.relname, a.application_name FROM {_TABLE_LOCKS}
                AND l.mode IN ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock',
                               'AccessExclusiveLock')
              ORDER BY l.granted DESC, c.relname"""
    deadline = time.monotonic() + seconds
    while lock := tx.one(sql, (schema, "runtime_work")):
        if time.monotonic() >= deadline:
            pid, granted, mode, table, program = lock
            who = f"backend {pid} ({program})" if program else f"backend {pid}"
            return f"{who} {'holds' if granted else 'waits for'} the lock {mode} on {table}"
        time.sleep(_LOOK_EVERY)
    return None


def end_frozen_readers(tx: Tx, schema: str) -> None:
    """End worklane's own sessions that hold locks while they do not read a large answer.

    The server does so itself over TCP, but it has no timeout for this on a Unix socket.
    """
    sql = f"""SELECT pg_terminate_backend(l.pid) FROM {_TABLE_LOCKS}
                AND a.usename = current_user AND a.application_name = 'worklane'
                AND a.wait_event = 'ClientWrite'
                AND a.query_start < now() - ? * interval '1 second'"""
    tx.all(sql, (schema, "runtime_work", FROZEN_AFTER))
