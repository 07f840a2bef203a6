"""Upgrades a large ledger that the release wrote, and then times both versions on the same work.

The peer of the upgrade is the database's own rewrite of that ledger.
"""

import os
import shutil
import sqlite3
import statistics
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import psycopg
from prometheus_client import generate_latest

from benchmarks.support.harness import Budgets, Comparison, seconds
from benchmarks.support.results import RELEASE
from benchmarks.support.versions import ON_RELEASE
from benchmarks.web import served
from tests.support.postgres.server import Server
from tests.support.releases import Release
from worklane import Ledger, NewWork
from worklane.monitor.metrics import Metrics
from worklane.monitor.sweep import Sweeper

FINISHED = 250_000  # `scale` has the larger ledger, which takes minutes to fill
# This runs in the release's own tree.
FILL = f"""
import sys
from benchmarks.filled import fill
from worklane import Ledger
with Ledger(sys.argv[1]) as ledger:
    fill(ledger, finished={FINISHED}, delayed={FINISHED // 5}, blocked={FINISHED // 5})
    for n in range(10):
        ledger.claim(ledger.create_work().work_id, owner="worker").wait("user", f"approve:{{n}}")
"""
CALLS = 40
WARM_UP = 15  # of those calls: PostgreSQL keeps a plan only after several
EVERYDAY = ("claim", "sweep", "list", "status", "scrape", "the overview", "an item's page")


def upgrade(location: str) -> None:
    Ledger(location).close()


def vacuum(path: str) -> None:
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("VACUUM")


def execute(url: str, statement: str) -> None:
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def everyday(original: str, upgraded: str, _: Path) -> list[float]:
    """The median milliseconds of each call in `EVERYDAY`."""

    def timed(call: Callable[[], object]) -> float:
        return 1000 * statistics.median([seconds(call) for _ in range(CALLS)][WARM_UP:])

    db = original if ON_RELEASE else upgraded
    with Ledger(db) as ledger, served(db) as client:
        sweeper = Sweeper(ledger, **{"settled" if ON_RELEASE else "assume_no_pause": True})
        item, leases = ledger.find("manual", 500).work_id, []
        ledger.create_many(NewWork(task="report") for _ in range(CALLS))
        claim = timed(lambda: leases.append(ledger.claim(owner="bench")))
        assert len(ledger.close_many(leases)) == CALLS
        assert not sweeper.sweep().errors
        return [
            claim,
            timed(sweeper.sweep),
            timed(lambda: [ledger.list_work(), ledger.list_work(status="queued")]),
            timed(ledger.status),
            timed(partial(generate_latest, Metrics(ledger, ()).registry)),
            timed(lambda: client.get("/").raise_for_status()),
            timed(lambda: client.get(f"/work/{item}").raise_for_status()),
        ]


def on(
    database: str, original: str, copy: str, rewrite: Callable[[str], None]
) -> Iterator[Comparison | Budgets]:
    """One round is enough for the upgrade, which takes many seconds."""
    title = f"{database}, {FINISHED:,} finished and {2 * FINISHED // 5:,} queued"
    yield Comparison(
        f"{title}: upgrade", "s", lambda _: seconds(partial(upgrade, copy)),
        {"a vacuum": lambda _: seconds(partial(rewrite, original))}, rounds=1,
    )  # fmt: skip
    if database == "PostgreSQL":
        for url in (original, copy):
            execute(url, "VACUUM ANALYZE")  # or autovacuum would do it during the timing
    calls = [(call, "ms", None) for call in EVERYDAY]
    yield Budgets(title, partial(everyday, original, copy), calls, against_release=True)


def comparisons() -> Iterator[Comparison | Budgets]:
    with tempfile.TemporaryDirectory() as folder, Server() as running:
        release, file = Release(RELEASE, folder), f"{folder}/original.db"
        server = running.url.removesuffix("postgres")
        execute(running.url, "CREATE DATABASE original")
        with ThreadPoolExecutor() as pool:
            list(pool.map(partial(release.run, "-c", FILL), [file, f"{server}original"]))
        execute(f"{server}original", "VACUUM ANALYZE")  # or autovacuum would slow the SQLite cases
        execute(running.url, "CREATE DATABASE copy TEMPLATE original")
        copy = shutil.copy(file, f"{folder}/copy.db")
        execute(running.url, "CHECKPOINT")
        os.sync()  # or writing out the copies would slow the first case
        yield from on("SQLite", file, copy, vacuum)
        vacuum_full = partial(execute, statement="VACUUM FULL")
        yield from on("PostgreSQL", f"{server}original", f"{server}copy", vacuum_full)
