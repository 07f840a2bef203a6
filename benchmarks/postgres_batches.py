"""Compares enqueueing and draining many jobs with pgqueuer, on one PostgreSQL server.

pgqueuer runs as its guide to tuning advises: on asyncpg and uvloop, with one direct connection, its
settings for autovacuum, and the largest batch that it allows. Its tables are the durable ones.
"""

import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from pathlib import Path

import asyncpg
import uvloop
from pgqueuer import AsyncpgDriver, Job, Queries, QueueManager
from pgqueuer.types import QueueExecutionMode

from benchmarks.postgres import fresh_schema
from benchmarks.support.harness import Comparison, seconds
from tests.support.postgres.server import Server
from worklane import App, Ledger, NewWork, Worker

JOBS = 5000
BATCH = 100
CONCURRENCY = 100


@contextmanager
def our_queue(url: str) -> Iterator[Ledger]:
    with fresh_schema(url) as schema, Ledger(f"{url}?schema={schema}") as ledger:
        yield ledger


def fill_ours(ledger: Ledger) -> None:
    for start in range(0, JOBS, BATCH):
        ledger.create_many(NewWork(task="nothing", payload=n) for n in range(start, start + BATCH))


def we_enqueue(url: str, _: Path) -> float:
    with our_queue(url) as ledger:
        rate = JOBS / seconds(lambda: fill_ours(ledger))
        assert ledger.status().counts["queued"] == JOBS
    return rate


def we_drain(url: str, _: Path) -> float:
    app, ran = App(), []

    @app.task
    async def nothing(ctx: object, n: int) -> None:
        ran.append(n)

    with our_queue(url) as ledger:
        fill_ours(ledger)
        rate = JOBS / seconds(lambda: Worker(app, ledger, concurrency=CONCURRENCY).run(drain=True))
        assert ledger.status().counts["done"] == JOBS
    assert sorted(ran) == list(range(JOBS))
    return rate


@asynccontextmanager
async def their_queue(url: str) -> AsyncIterator[Queries]:
    with fresh_schema(url) as schema:
        connection = await asyncpg.connect(url, server_settings={"search_path": schema})
        try:
            queries = Queries(AsyncpgDriver(connection))
            await queries.install()
            await queries.optimize_autovacuum()
            yield queries
        finally:
            await connection.close()


async def fill_theirs(queries: Queries) -> None:
    for start in range(0, JOBS, BATCH):
        payloads: list[bytes | None] = [b"%d" % n for n in range(start, start + BATCH)]
        await queries.enqueue(["nothing"] * BATCH, payloads, [0] * BATCH)


async def logged(queries: Queries, status: str) -> int:
    return sum(entry.status == status for entry in await queries.queue_log())


async def they_enqueue(url: str) -> float:
    async with their_queue(url) as queries:
        started = time.perf_counter()
        await fill_theirs(queries)
        rate = JOBS / (time.perf_counter() - started)
        assert await logged(queries, "queued") == JOBS
    return rate


async def they_drain(url: str) -> float:
    async with their_queue(url) as queries:
        manager, ran = QueueManager(queries), []

        @manager.entrypoint("nothing")
        async def nothing(job: Job) -> None:
            ran.append(int(job.payload or b""))

        await fill_theirs(queries)
        started = time.perf_counter()
        await manager.run(
            mode=QueueExecutionMode.drain,
            batch_size=CONCURRENCY // 2,
            max_concurrent_tasks=CONCURRENCY,
        )
        rate = JOBS / (time.perf_counter() - started)
        assert await logged(queries, "successful") == JOBS
    assert sorted(ran) == list(range(JOBS))
    return rate


def comparisons() -> Iterator[Comparison]:
    with Server() as server:
        yield Comparison(
            f"PostgreSQL: enqueue in batches of {BATCH}, against pgqueuer",
            "jobs/s",
            partial(we_enqueue, server.url),
            {"pgqueuer": lambda _: uvloop.run(they_enqueue(server.url))},
            at_least=0.4,
        )
        yield Comparison(
            f"PostgreSQL: drain {JOBS:,} jobs that do nothing at concurrency {CONCURRENCY}, against "
            "pgqueuer. It buffers its completions, and we commit each before it counts",
            "jobs/s",
            partial(we_drain, server.url),
            {"pgqueuer": lambda _: uvloop.run(they_drain(server.url))},
            at_least=0.6,
            rounds=5,
        )
