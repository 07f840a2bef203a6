"""Compares everyday operations on a very large ledger and a small one, on both databases."""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from prometheus_client import generate_latest

from benchmarks.filled import fill
from benchmarks.filters import NEEDLES, cases
from benchmarks.harness import Comparison, seconds
from benchmarks.postgres import fresh_schema
from tests.support.postgres.server import Server
from worklane import Ledger, NewWork
from worklane.monitor.metrics import Metrics
from worklane.monitor.sweep import Sweeper

LARGE = {"finished": 1_000_000, "delayed": 200_000, "blocked": 200_000}
SMALL = {"finished": 700, "delayed": 150, "blocked": 150}
CALLS = 40


def milliseconds(call: Callable[[], object]) -> float:
    return 1000 * statistics.median(seconds(call) for _ in range(CALLS))


def claim(ledger: Ledger) -> float:
    leases = []
    ledger.create_many(NewWork(task="report") for _ in range(CALLS))
    figure = milliseconds(lambda: leases.append(ledger.claim(owner="bench")))
    assert len(ledger.close_many(leases)) == CALLS
    return figure


def sweep(ledger: Ledger) -> float:
    sweeper = Sweeper(ledger, assume_no_pause=True)
    assert not sweeper.sweep().errors
    return milliseconds(sweeper.sweep)


def listing(ledger: Ledger) -> float:
    return milliseconds(lambda: [ledger.list_work(), ledger.list_work(status="queued")])


def status(ledger: Ledger) -> float:
    return milliseconds(ledger.status)


def scrape(ledger: Ledger) -> float:
    return milliseconds(partial(generate_latest, Metrics(ledger, ()).registry))


def filtered(ledger: Ledger, case: str, _: Path) -> float:
    given = cases(ledger)[case]
    assert len(ledger.list_work(**given)) == (0 if case.endswith("none") else 50)
    return milliseconds(lambda: ledger.list_work(**given))


def count_before_a_requeue(ledger: Ledger) -> float:
    return milliseconds(lambda: ledger.requeue_many(task="invoice", since="1d", dry_run=True))


# Each is timed on both ledgers.
OPERATIONS = (
    claim,
    sweep,
    listing,
    status,
    scrape,
    count_before_a_requeue,
)


def on(title: str, large_db: str | Path, small_db: str | Path) -> Iterator[Comparison]:
    with Ledger(large_db) as large, Ledger(small_db) as small:
        fill(large, **LARGE, needles=NEEDLES)
        fill(small, **SMALL, needles=NEEDLES)
        for case in cases(small):
            yield Comparison(
                f"{title}: a list filtered by {case}", "ms", partial(filtered, large, case),
                {"a thousand items": partial(filtered, small, case)}, at_most=1.5,
            )  # fmt: skip
        for operation in OPERATIONS:
            yield Comparison(
                f"{title}: {operation.__name__} with 1M finished, 200k delayed and 200k blocked",
                "ms", lambda _, call=operation: call(large),
                {"a thousand items": lambda _, call=operation: call(small)}, at_most=1.5,
            )  # fmt: skip


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        yield from on("SQLite", Path(folder, "large.db"), Path(folder, "small.db"))
    with Server() as server, fresh_schema(server.url) as large, fresh_schema(server.url) as small:
        yield from on("PostgreSQL", *(f"{server.url}?schema={name}" for name in (large, small)))
