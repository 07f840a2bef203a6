"""Enqueues and drains jobs with pgqueuer. Each function returns jobs a second.

It is set up as its guide to tuning advises: asyncpg, one direct connection, its settings for
autovacuum, and the largest batch that it allows. It has durable tables, and uvloop as in `pgq run`.
"""

import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import asyncpg
import uvloop
from pgqueuer import AsyncpgDriver, Job, Queries, QueueManager
from pgqueuer.types import QueueExecutionMode

from benchmarks.postgres_batches import BATCH, CONCURRENCY, JOBS


def enqueue(url: str, schema: str) -> float:
    async def measure() -> float:
        async with _installed(url, schema) as queries:
            started = time.perf_counter()
            await _fill(queries)
            rate = JOBS / (time.perf_counter() - started)
            assert await _logged(queries, "queued") == JOBS
        return rate

    return uvloop.run(measure())


def drain(url: str, schema: str) -> float:
    ran = []

    async def nothing(job: Job) -> None:
        ran.append(int(job.payload or b""))

    async def measure() -> float:
        async with _installed(url, schema) as queries:
            manager = QueueManager(queries)
            manager.entrypoint("nothing")(nothing)
            await _fill(queries)
            started = time.perf_counter()
            await manager.run(
                mode=QueueExecutionMode.drain,
                batch_size=CONCURRENCY // 2,
                max_concurrent_tasks=CONCURRENCY,
            )
            rate = JOBS / (time.perf_counter() - started)
            assert await _logged(queries, "successful") == JOBS
        assert sorted(ran) == list(range(JOBS))
        return rate

    return uvloop.run(measure())


@asynccontextmanager
async def _installed(url: str, schema: str) -> AsyncIterator[Queries]:
    connection = await asyncpg.connect(url, server_settings={"search_path": schema})
    try:
        queries = Queries(AsyncpgDriver(connection))
        await queries.install()
        await queries.optimize_autovacuum()
        yield queries
    finally:
        await connection.close()


async def _fill(queries: Queries) -> None:
    for start in range(0, JOBS, BATCH):
        payloads: list[bytes | None] = [b"%d" % n for n in range(start, start + BATCH)]
        await queries.enqueue(["nothing"] * BATCH, payloads, [0] * BATCH)


async def _logged(queries: Queries, status: str) -> int:
    return sum(entry.status == status for entry in await queries.queue_log())
