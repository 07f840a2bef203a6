"""Runs thousands of async agents in one worker. Each makes three model calls of 3 s.

Every round has a process of its own, so that its threads and its memory can be counted.
"""

import asyncio
import multiprocessing
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.support.harness import Budgets, Comparison
from worklane import App, AsyncContext, Ledger, Worker

CALLS = 3
CALL_SECONDS = 3


class Used(NamedTuple):
    seconds: float
    threads: int
    megabytes: float


class Model:
    """Stands in for a model's client, and notes the most threads at any one time."""

    def __init__(self) -> None:
        self.calls = self._most_threads = 0

    async def ask(self, prompt: str) -> str:
        self.calls += 1
        await asyncio.sleep(CALL_SECONDS)
        self._most_threads = max(self._most_threads, threading.active_count())
        return f"{prompt} and an answer"

    def used(self, agents: int, started: float) -> Used:
        took = time.perf_counter() - started
        assert self.calls == agents * CALLS
        (peak,) = re.findall(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
        return Used(took, self._most_threads, int(peak) * 1024 / 1e6)


def ours(folder: Path, agents: int) -> Used:
    app, model = App(), Model()

    @app.task
    async def agent(ctx: AsyncContext, text: str) -> str:
        for _ in range(CALLS):
            text = await ctx.llm("ask", model.ask, text)
        return text

    with Ledger(folder / "work.db") as ledger:
        started = time.perf_counter()
        for _ in range(agents):
            agent.submit(ledger, "a question")
        Worker(app, ledger, concurrency=agents).run(drain=True)
        used = model.used(agents, started)
        assert ledger.status().counts["done"] == agents
    return used


def theirs(folder: Path, agents: int) -> Used:
    from dbos import DBOS  # imported here, so that it adds nothing to our side's memory

    from benchmarks.durable import dbos

    model = Model()
    with dbos(folder):

        @DBOS.step(name="ask")
        async def ask(text: str) -> str:
            return await model.ask(text)

        @DBOS.workflow(name="agent")
        async def agent(text: str) -> str:
            for _ in range(CALLS):
                text = await ask(text)
            return text

        async def run_all() -> Used:
            DBOS.launch()
            started = time.perf_counter()
            await asyncio.gather(*(agent("a question") for _ in range(agents)))
            return model.used(agents, started)

        return asyncio.run(run_all())


def apart(side: Callable[[Path, int], Used], folder: Path, agents: int) -> Used:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(side, folder, agents).result()


def comparisons() -> Iterator[Comparison | Budgets]:
    yield Comparison(
        "1,000 async agents, each making three model calls of 3 s, against DBOS",
        "s", lambda folder: apart(ours, folder, 1000).seconds,
        {"dbos": lambda folder: apart(theirs, folder, 1000).seconds}, at_most=1, rounds=1,
    )  # fmt: skip
    for agents, megabytes in (1000, None), (10_000, 1000):
        yield Budgets(
            f"{agents:,} async agents in one worker", partial(apart, ours, agents=agents),
            [("time", "s", None), ("threads", "", 49), ("peak memory", "MB", megabytes)], rounds=1,
        )  # fmt: skip
