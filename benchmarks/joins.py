"""Measures how the cost of a parent and its children grows from 500 children to 5,000.

The workers are processes of their own, with default options. The parent's payload lists its
children's, so it grows too.
"""

import asyncio
import multiprocessing
import resource
import time
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.postgres import fresh_schema
from benchmarks.support.harness import Budgets
from tests.support.postgres.server import Server
from worklane import App, AsyncContext, Context, Ledger, Worker

FEW, MANY = 500, 5000
MOST_GROWTH = 12

app = App()


@app.task
def child(ctx: Context, job: dict) -> int:
    if job["takes"]:
        time.sleep(job["takes"])
    return job["n"]


@app.task
def join_loop(ctx: Context, jobs: list[dict]) -> list[int]:
    children = [ctx.spawn(child, job) for job in jobs]
    return [ctx.join(each) for each in children]


@app.task
async def async_join_loop(ctx: AsyncContext, jobs: list[dict]) -> list[int]:
    children = [await ctx.spawn(child, job) for job in jobs]
    return [await ctx.join(each) for each in children]


@app.task
async def gathered_joins(ctx: AsyncContext, jobs: list[dict]) -> list[int]:
    children = [await ctx.spawn(child, job) for job in jobs]
    return await asyncio.gather(*map(ctx.join, children))


@app.task
async def gathered_spawns_and_joins(ctx: AsyncContext, jobs: list[dict]) -> list[int]:
    async def delegate(job: dict) -> int:
        return await ctx.join(await ctx.spawn(child, job))

    return await asyncio.gather(*map(delegate, jobs))


@app.task
def map_all(ctx: Context, jobs: list[dict]) -> list[int]:
    return ctx.map(child, jobs)


@app.task
async def map_8_at_a_time(ctx: AsyncContext, jobs: list[dict]) -> list[int]:
    return await ctx.map(child, jobs, concurrency=8)


@dataclass(frozen=True)
class Case:
    parent: str  # the name of its task
    concurrency: int = 1
    workers: int = 1
    takes: float = 0  # seconds, for each child

    def __str__(self) -> str:
        children = f"take {self.takes * 1000:g} ms" if self.takes else "do nothing"
        workers = "one worker" if self.workers == 1 else f"{self.workers} workers"
        return f"{self.parent}, {workers} at concurrency {self.concurrency}, children {children}"


class Cost(NamedTuple):
    cpu: float  # the workers', without a database server's
    seconds: float
    executions: int  # of the parent


def work(location: str, concurrency: int) -> None:
    with Ledger(location) as ledger:
        Worker(app, ledger, concurrency=concurrency).run(drain=True)


def run(case: Case, count: int, location: str) -> Cost:
    jobs = [{"n": n, "takes": case.takes} for n in range(count)]
    with Ledger(location) as ledger:
        work_id = ledger.create_work(task=case.parent, payload=jobs).work_id
    fork = multiprocessing.get_context("fork")
    workers = [
        fork.Process(target=work, args=(location, case.concurrency)) for _ in range(case.workers)
    ]
    cpu_before, started = _cpu_of_workers(), time.perf_counter()
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    cpu, took = _cpu_of_workers() - cpu_before, time.perf_counter() - started
    with Ledger(location) as ledger:
        assert ledger.get(work_id).result == list(range(count))
        return Cost(cpu, took, sum(e.to_status == "running" for e in ledger.events(work_id)))


def _cpu_of_workers() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def growth(case: Case, url: str | None, folder: Path) -> list[float]:
    """The short run is the noisy one, so it is the median of three."""

    def on_a_new_ledger(count: int, name: str) -> Cost:
        with fresh_schema(url) if url else nullcontext() as schema:
            return run(case, count, f"{url}?schema={schema}" if url else str(folder / name))

    _, few, _ = sorted(on_a_new_ledger(FEW, f"few-{n}.db") for n in range(3))
    many = on_a_new_ledger(MANY, "many.db")
    return [many.cpu, many.seconds, many.executions, many.cpu / few.cpu, many.seconds / few.seconds]


SQLITE = (
    Case("join_loop"),
    Case("join_loop", takes=0.002),
    Case("async_join_loop", concurrency=16, takes=0.02),
    Case("gathered_joins", takes=0.002),
    Case("gathered_spawns_and_joins", concurrency=16, workers=2, takes=0.005),
    Case("map_all"),
    Case("map_8_at_a_time", concurrency=16, workers=2, takes=0.005),
)
POSTGRES = (
    Case("join_loop", concurrency=16, workers=2, takes=0.005),
    Case("gathered_joins"),
    Case("map_8_at_a_time", concurrency=16, takes=0.005),
)
FIGURES = (
    ("CPU for 5,000", "s", None),
    ("Time for 5,000", "s", None),
    ("The parent's executions", "", None),
    ("CPU, against 500", "times", MOST_GROWTH),
    ("Time, against 500", "times", MOST_GROWTH),
)


def comparisons() -> Iterator[Budgets]:
    for case in SQLITE:
        yield Budgets(f"Joins: {case}", partial(growth, case, None), FIGURES, rounds=1)
    with Server() as server:
        for case in POSTGRES:
            measure = partial(growth, case, server.url)
            yield Budgets(f"Joins on PostgreSQL: {case}", measure, FIGURES, rounds=1)
