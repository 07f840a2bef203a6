"""Measures how the cost of a mirror's pass grows with the length of the host's history."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from benchmarks.support.harness import Comparison, seconds
from benchmarks.support.versions import ON_RELEASE
from worklane import Ledger, Settings, Source

if ON_RELEASE:
    from worklane.adapters.tables.host import Host as MirrorSet
else:
    from worklane.adapters.tables.host import MirrorSet

OPEN_ROWS = 20
PASSES = 100

# No index but the primary key: the mirror must not depend on one.
HISTORY = """
    PRAGMA journal_mode = WAL;
    CREATE TABLE conversations (
        id INTEGER PRIMARY KEY, timestamp TEXT DEFAULT CURRENT_TIMESTAMP,
        direction TEXT DEFAULT 'in', channel TEXT DEFAULT 'telegram', endpoint_id TEXT DEFAULT '42',
        content TEXT DEFAULT 'What is on my calendar today?', status TEXT DEFAULT 'pending',
        delivery_action TEXT, priority INTEGER DEFAULT 3);
    WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {rows})
    INSERT INTO conversations (timestamp, direction, status)
    SELECT datetime('now', '-1 year'), iif(i % 2, 'in', 'out'),
           iif(i % {every}, 'delivered', 'pending')
    FROM n;
    UPDATE conversations SET direction = 'in' WHERE status = 'pending';
"""


def follow(rows: int, folder: Path) -> tuple[float, float]:
    """Milliseconds for the first pass, and for each later pass, which finds one new message."""
    (folder / "comm-bridge").mkdir()
    settings = Settings.from_table({"zylos": {"dir": str(folder)}})
    with (
        closing(sqlite3.connect(folder / "comm-bridge/c4.db", isolation_level=None)) as zylos,
        Ledger(folder / "work.db", settings=settings) as ledger,
    ):
        zylos.executescript(HISTORY.format(rows=rows, every=rows // OPEN_ROWS))
        host = MirrorSet(settings, Source.CONVERSATION)

        def one_pass() -> float:
            return 1000 * seconds(lambda: host.follow(ledger._store, time.time()))

        first, later = one_pass(), 0.0
        for _ in range(PASSES):
            zylos.execute("INSERT INTO conversations (status) VALUES ('delivered')")
            later += one_pass()
        if len(ledger.list_work(limit=1000)) != OPEN_ROWS + PASSES:
            raise AssertionError("the mirror did not take exactly the open and the new rows")
    return first, later / PASSES


def figure(which: int, rows: int, folder: Path) -> float:
    return follow(rows, folder)[which]


def comparisons() -> Iterator[Comparison]:
    for title, which, at_most in (("A pass", 1, 2), ("First contact", 0, None)):
        yield Comparison(
            f"{title} of a mirror over a million old rows, against a thousand",
            "ms",
            partial(figure, which, 1_000_000),
            {"a thousand rows": partial(figure, which, 1000)},
            at_most=at_most,
            rounds=3,
            against_release=True,
        )
