"""Compares handlers and their steps with DBOS on SQLite, with every commit synced.

It also measures how the cost of a step grows with the length of the journal.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path

import sqlalchemy
from dbos import DBOS

from benchmarks.support.harness import Comparison, seconds
from worklane import App, Context, Ledger, Worker

WORKFLOWS = 300
STEPS = 500
REPLAYS = 5


def echo(n: int) -> int:
    return n


@contextmanager
def dbos(folder: Path, **config: float) -> Iterator[None]:
    """Set up DBOS and check its syncs. With no exporter or Conductor key, it opens no socket."""
    url = f"sqlite:///{folder}/dbos.db"
    DBOS(
        config={
            "name": "bench",
            "system_database_url": url,
            "log_level": "ERROR",
            "enable_otlp": False,
            **config,
        }
    )
    synced = []

    def note_sync(connection, *_) -> None:
        synced.append(connection.execute("PRAGMA synchronous").fetchone()[0] >= 2)

    sqlalchemy.event.listen(sqlalchemy.pool.Pool, "close", note_sync)
    try:
        yield
    finally:
        DBOS.destroy(destroy_registry=True)
        sqlalchemy.event.remove(sqlalchemy.pool.Pool, "close", note_sync)
    assert synced and all(synced)


def our_workflows(folder: Path) -> float:
    app = App()
    nothing = app.task("nothing")(lambda ctx, n: n)

    def work() -> None:
        for n in range(WORKFLOWS):
            nothing.submit(ledger, n)
        Worker(app, ledger).run(drain=True)

    with Ledger(folder / "work.db") as ledger:
        rate = WORKFLOWS / seconds(work)
        assert ledger.status().counts["done"] == WORKFLOWS
    return rate


def their_workflows(folder: Path) -> float:
    """Call the workflows directly. That is fastest in DBOS, because its queues poll."""
    with dbos(folder):
        nothing = DBOS.workflow(name="nothing")(lambda n: n)
        DBOS.launch()
        return WORKFLOWS / seconds(lambda: [nothing(n) for n in range(WORKFLOWS)])


def run_once(folder: Path, handler: Callable[[Context, None], object]) -> float:
    app = App()
    task = app.task("long")(handler)
    with Ledger(folder / "work.db") as ledger:
        started = time.perf_counter()
        work = task.submit(ledger)
        Worker(app, ledger).run(drain=True)
        took = time.perf_counter() - started
        assert ledger.get(work.work_id).status == "done"
    return took


def our_steps(kind: str, folder: Path) -> float:
    def steps(ctx: Context, _: None) -> None:
        for n in range(STEPS):
            assert ctx.effect("echo", echo, n, kind=kind) == n

    return STEPS / run_once(folder, steps)


def their_steps(folder: Path) -> float:
    with dbos(folder):
        step = DBOS.step(name="echo")(lambda n: n)

        @DBOS.workflow()
        def steps() -> None:
            for n in range(STEPS):
                assert step(n) == n

        DBOS.launch()
        return STEPS / seconds(steps)


def replay(count: int, folder: Path) -> float:
    """CPU microseconds per replayed step, over a whole execution: reading the journal counts."""
    ends = []

    def steps(ctx: Context, _: None) -> None:
        for n in range(count):
            ctx.effect("echo", echo, n, kind="read")
        ends.append(time.process_time())
        for _ in range(REPLAYS):
            ctx.sleep("1ms")

    app = App()
    task = app.task("long")(steps)
    with Ledger(folder / "work.db") as ledger:
        work = task.submit(ledger)
        while not ledger.get(work.work_id).finished:
            Worker(app, ledger).run(drain=True)
    assert len(ends) > 1
    return statistics.median(after - before for before, after in pairwise(ends)) / count * 1e6


def sealing(count: int, folder: Path) -> float:
    """Microseconds per step. A seal every ten steps makes any growth in its cost show."""
    app = App()

    @app.task(checkpoint_every=10)
    def long(ctx: Context, _: None) -> None:
        for n in range(count):
            ctx.effect("echo", echo, n, kind="read")

    with Ledger(folder / "work.db") as ledger:
        work = long.submit(ledger)
        took = seconds(lambda: Worker(app, ledger).run(drain=True))
        seals = [e for e in ledger.events(work.work_id) if "checkpoint" in e.event_type]
        assert len(seals) >= count // 10
    return took / count * 1e6


def comparisons() -> Iterator[Comparison]:
    yield Comparison(
        "Workflows that do nothing, one at a time, against DBOS",
        "runs/s", our_workflows, {"dbos": their_workflows}, at_least=4, against_release=True,
    )  # fmt: skip
    for title, kind in ("Replayable", "read"), ("Non-replayable", "payment"):
        yield Comparison(
            f"{title} effects in one run, against DBOS's steps",
            "steps/s", partial(our_steps, kind), {"dbos": their_steps}, against_release=True,
        )  # fmt: skip
    for title, side in ("Replaying", replay), ("Recording and sealing", sealing):
        yield Comparison(
            f"{title} 10,000 steps, against 1,000: linear growth is a ratio of 1",
            "µs/step", partial(side, 10_000), {"1,000 steps": partial(side, 1000)},
            at_most=1.5, rounds=2, against_release=True,
        )  # fmt: skip
