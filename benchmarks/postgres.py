"""Compares creating, claiming and closing items with Procrastinate, on one PostgreSQL server."""

import asyncio
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import procrastinate
import psycopg

from benchmarks.lifecycle import one_by_one
from benchmarks.support.harness import Comparison
from tests.support.postgres.server import Server

ITEMS = 600


@contextmanager
def fresh_schema(url: str) -> Iterator[str]:
    name = f"bench_{os.urandom(4).hex()}"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {name}")
        yield name
        connection.execute(f"DROP SCHEMA {name} CASCADE")


def ours(url: str, _: Path) -> float:
    with fresh_schema(url) as schema:
        return one_by_one(f"{url}?schema={schema}", ITEMS)


def theirs(url: str, _: Path, concurrency: int = 1) -> float:
    logging.getLogger("procrastinate").setLevel(logging.ERROR)
    ran = []

    async def work(schema: str) -> float:
        options = {"options": f"-c search_path={schema}"}
        pool = {"min_size": 4, "max_size": 8}
        app = procrastinate.App(
            connector=procrastinate.PsycopgConnector(conninfo=url, kwargs=options, **pool)
        )

        @app.task(name="nothing")
        async def nothing(n: int) -> None:
            ran.append(n)

        async def defer(count: int) -> None:
            for n in range(count):
                await nothing.defer_async(n=n)

        async with app.open_async():
            await app.schema_manager.apply_schema_async()
            started = time.perf_counter()
            await defer(ITEMS)
            await app.run_worker_async(
                wait=False, concurrency=concurrency, install_signal_handlers=False
            )
            return ITEMS / (time.perf_counter() - started)

    with fresh_schema(url) as schema:
        rate = asyncio.run(work(schema))
    assert len(ran) == ITEMS
    return rate


def comparisons() -> Iterator[Comparison]:
    with Server() as server:
        yield Comparison(
            "PostgreSQL: create, claim and close out, against Procrastinate's defer and run",
            "items/s",
            partial(ours, server.url),
            {"procrastinate": partial(theirs, server.url)},
            against_release=True,
            rounds=5,
        )
