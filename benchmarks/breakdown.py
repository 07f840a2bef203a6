"""Measures where the time for one item goes: commits, statements, the server and Python."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest import mock

import psycopg

from benchmarks import lifecycle, postgres, worker
from benchmarks.support.harness import Budgets, Side
from tests.support.postgres.server import Server
from worklane.store.sqlite.batching import BatchingTx
from worklane.store.sqlite.store import SqliteStore
from worklane.store.sqlite.tx import SqliteTx


def shares(side: Side, spans: list[tuple[type, str, str]], folder: Path) -> Counter[str]:
    """Microseconds per item in each span, and in `all`. Each span is (class, method, name)."""
    spent: Counter[str] = Counter()

    def timed(function: Callable, name: str) -> Callable:
        def call(*arguments: object) -> object:
            started = time.perf_counter()
            try:
                return function(*arguments)
            finally:
                spent[name] += time.perf_counter() - started

        return call

    def transact(store: SqliteStore, connection: object, begin: str, operation: Callable) -> object:
        def flushed(tx: BatchingTx) -> object:
            result = operation(tx)
            tx.flush()
            return result

        return untimed(store, connection, begin, timed(flushed, "operation"))

    untimed = SqliteStore._transact
    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(SqliteStore, "_transact", transact))
        for kind, method, name in spans:
            patches.enter_context(
                mock.patch.object(kind, method, timed(getattr(kind, method), name))
            )
        rate = timed(side, "all")(folder)
    return Counter({name: 1e6 / rate * taken / spent["all"] for name, taken in spent.items()})


def on_sqlite(side: Side, folder: Path) -> list[float]:
    statements = (SqliteTx, "all"), (SqliteTx, "run"), (BatchingTx, "flush")
    spans = [*[(*method, "sql") for method in statements], (SqliteStore, "_transact", "tx")]
    spent = shares(side, spans, folder)
    commits = spent["tx"] - spent["operation"]
    return [commits, spent["sql"], spent["all"] - commits - spent["sql"]]


def on_postgres(side: Side, folder: Path) -> list[float]:
    spent = shares(side, [(psycopg.RawCursor, "execute", "server")], folder)
    return [spent["server"], spent["all"] - spent["server"]]


def parts(*names: str) -> list[tuple[str, str, None]]:
    return [(name, "µs/item", None) for name in names]


def comparisons() -> Iterator[Budgets]:
    for title, side in {
        "Create, claim, close out": lambda folder: lifecycle.one_by_one(folder / "work.db"),
        "A worker at concurrency 1": lambda folder: worker.ours(folder / "work.db", 1, 1),
        "16 threads, concurrency 16": lambda folder: worker.ours(folder / "work.db", 16, 16),
        "Batches of 100": lifecycle.in_batches,
    }.items():
        yield Budgets(title, partial(on_sqlite, side), parts("commits", "statements", "Python"))
    with Server() as server:
        for title, side in {
            "PostgreSQL: create, claim, close out": partial(postgres.ours, server.url),
            "PostgreSQL: concurrency 16": partial(worker.on_postgres, server.url),
        }.items():
            yield Budgets(title, partial(on_postgres, side), parts("awaiting the server", "Python"))
