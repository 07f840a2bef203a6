"""Compares enqueueing and draining many jobs with pgqueuer, on one PostgreSQL server.

Each side has a process of its own, which imports only that side. Otherwise much of the time goes to
Python's garbage collector, as it walks the libraries of all the other benchmarks.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks.support.harness import Comparison, Side, seconds
from tests.support.postgres.server import Server
from worklane import App, Ledger, NewWork, Worker

JOBS = 5000
BATCH = 100
CONCURRENCY = 100


def fill(ledger: Ledger) -> None:
    for start in range(0, JOBS, BATCH):
        ledger.create_many(NewWork(task="nothing", payload=n) for n in range(start, start + BATCH))


def enqueue(url: str, schema: str) -> float:
    with Ledger(f"{url}?schema={schema}") as ledger:
        rate = JOBS / seconds(lambda: fill(ledger))
        assert ledger.status().counts["queued"] == JOBS
    return rate


def drain(url: str, schema: str, *, is_async: bool = False) -> float:
    app, ran = App(), []

    def nothing(ctx: object, n: int) -> None:
        ran.append(n)

    async def nothing_async(ctx: object, n: int) -> None:
        ran.append(n)

    app.task("nothing")(nothing_async if is_async else nothing)
    with Ledger(f"{url}?schema={schema}") as ledger:
        fill(ledger)
        rate = JOBS / seconds(lambda: Worker(app, ledger, concurrency=CONCURRENCY).run(drain=True))
        assert ledger.status().counts["done"] == JOBS
    assert sorted(ran) == list(range(JOBS))
    return rate


def comparisons() -> Iterator[Comparison]:
    from benchmarks.postgres import fresh_schema
    from benchmarks.support import pgqueuer_side

    def side(process: Executor, measure: Callable[[str, str], float]) -> Side:
        def one_round(_: Path) -> float:
            with fresh_schema(server.url) as schema:
                return process.submit(measure, server.url, schema).result()

        return one_round

    new_process = partial(ProcessPoolExecutor, 1, get_context("spawn"))
    with Server() as server, new_process() as ours, new_process() as theirs:
        yield Comparison(
            f"PostgreSQL: enqueue in batches of {BATCH}, against pgqueuer",
            "jobs/s", side(ours, enqueue), {"pgqueuer": side(theirs, pgqueuer_side.enqueue)},
            at_least=0.4,
        )  # fmt: skip
        peers = {"pgqueuer": side(theirs, pgqueuer_side.drain)}
        yield Comparison(
            f"PostgreSQL: drain {JOBS:,} plain jobs that do nothing, at concurrency {CONCURRENCY}. "
            "pgqueuer buffers its completions, and we commit each before it counts",
            "jobs/s", side(ours, drain), peers, at_least=0.6, rounds=5,
        )  # fmt: skip
        yield Comparison(
            "The same, with async handlers",
            "jobs/s", side(ours, partial(drain, is_async=True)), peers, rounds=3,
        )  # fmt: skip
