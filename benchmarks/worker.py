"""Measures a worker's throughput, and how fast an idle worker starts new work."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from huey import SqliteHuey

from benchmarks import lifecycle, postgres
from benchmarks.support.harness import Budgets, Comparison, seconds
from tests.support.postgres.server import Server
from worklane import App, Ledger, Worker

ITEMS = 1600

app = App()  # for the idle worker, which is another process


@app.task
def clock_in(ctx: object, payload: None) -> tuple[float, float]:
    return time.monotonic(), time.process_time()


def in_threads(threads: int, job: Callable[[], object]) -> None:
    with ThreadPoolExecutor(threads) as pool:
        for running in [pool.submit(job) for _ in range(threads)]:
            running.result()


def ours(db: str | Path, submitters: int, concurrency: int) -> float:
    app = App()
    echo = app.task("echo")(lambda ctx, n: n)

    def work() -> None:
        in_threads(submitters, lambda: [echo.submit(ledger, n) for n in range(ITEMS // submitters)])
        Worker(app, ledger, concurrency=concurrency).run(drain=True)

    with Ledger(db) as ledger:
        rate = ITEMS / seconds(work)
        assert ledger.status().counts["done"] == ITEMS
    return rate


def huey_in_threads(folder: Path) -> float:
    queue, ran = SqliteHuey(filename=str(folder / "huey.db"), fsync=True, timeout=60), []
    echo = queue.task(name="echo")(lambda n: ran.append(n) or n)

    def consume() -> None:
        while task := queue.dequeue():
            queue.execute(task)

    def work() -> None:
        in_threads(16, lambda: [echo(n) for n in range(ITEMS // 16)])
        in_threads(16, consume)

    rate = ITEMS / seconds(work)
    queue.storage.close()
    assert len(ran) == ITEMS
    return rate


def on_postgres(url: str, _: Path) -> float:
    with postgres.fresh_schema(url) as schema:
        return ours(f"{url}?schema={schema}", 1, 16)


@contextmanager
def idle_worker(db: str | Path) -> Iterator[None]:
    """Run a worker process that knows only `clock_in`."""
    command = sys.executable, "-m", "worklane", "worker", f"{__name__}:app"
    environment = {**os.environ, "WORKLANE_DB": str(db)}
    with subprocess.Popen(
        command, env=environment, cwd=Path(__file__).parents[1], stderr=subprocess.DEVNULL
    ) as worker:
        try:
            yield
        finally:
            worker.terminate()


def idle(db: str | Path) -> tuple[float, float]:
    """The median milliseconds from submit to the handler's start, and idle CPU in percent."""

    def probe(after: float) -> tuple[float, float, float]:
        time.sleep(after)
        submitted = time.monotonic()
        started, cpu = ledger.result(clock_in.submit(ledger).work_id, timeout=30)
        return started - submitted, started, cpu

    with Ledger(db) as ledger, idle_worker(db):
        probes = [probe(0.05 + n * 0.007) for n in range(21)]
        (_, since, before), (_, until, after) = probes[-1], probe(5)
    wakes = [wake for wake, *_ in probes]
    return 1000 * statistics.median(wakes), 100 * (after - before) / (until - since)


def idle_on_postgres(url: str, _: Path) -> tuple[float, float]:
    with postgres.fresh_schema(url) as schema:
        return idle(f"{url}?schema={schema}")


def waking(title: str, measure: Callable[[Path], tuple[float, float]]) -> Budgets:
    budgets = ("submit to start", "ms", 10), ("idle CPU", "%", 1)
    return Budgets(f"An idle worker on {title}", measure, budgets, rounds=2, against_release=True)


def comparisons() -> Iterator[Comparison | Budgets]:
    yield Comparison(
        "Submit one by one, then a worker at concurrency 1, against the faster peer",
        "items/s", lambda folder: ours(folder / "work.db", 1, 1),
        {"huey": partial(lifecycle.huey, results=True), "litequeue": lifecycle.litequeue},
        at_least=1, against_release=True,
    )  # fmt: skip
    yield Comparison(
        "Submit from 16 threads, then a worker at concurrency 16, against Huey with 16 of each",
        "items/s", lambda folder: ours(folder / "work.db", 16, 16),
        {"huey": huey_in_threads}, against_release=True, rounds=5,
    )  # fmt: skip
    yield waking("SQLite", lambda folder: idle(folder / "work.db"))
    with Server() as server:
        yield Comparison(
            "PostgreSQL: submit one by one, then concurrency 16, against Procrastinate",
            "items/s", partial(on_postgres, server.url),
            {"procrastinate": partial(postgres.theirs, server.url, concurrency=16)},
            against_release=True, rounds=3,
        )  # fmt: skip
        yield waking("PostgreSQL", partial(idle_on_postgres, server.url))
