"""A host that keeps jobs in a SQLite table of its own, which both monitors mirror."""

import sqlite3
from contextlib import closing, suppress

from tests.chaos.diary import note
from tests.chaos.workload.base import WORLD

PAUSE = 4

TABLE = """CREATE TABLE IF NOT EXISTS jobs (id INTEGER PRIMARY KEY, name TEXT, status TEXT);
           CREATE INDEX IF NOT EXISTS open_jobs ON jobs (status)"""


def produce(ledger, name, rng):
    """Each commit moves the open jobs on and adds one. So the last job shows the last commit."""
    with closing(sqlite3.connect(WORLD / "host.db")) as host, suppress(sqlite3.OperationalError):
        host.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; {TABLE}")
        with host:
            for was, choices in (("busy", ("ok", "error", "new")), ("new", ("busy", "busy", "ok"))):
                sql = "UPDATE jobs SET status = ? WHERE status = ?"
                host.execute(sql, (rng.choice(choices), was))
            host.execute("INSERT INTO jobs (name, status) VALUES (?, 'new')", (name,))
        note("hosted", name=name)
