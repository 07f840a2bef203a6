"""Compares everyday calls and pages on a very large ledger and a small one, on both databases."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from urllib.parse import urlencode

import httpx
import psycopg
from prometheus_client import generate_latest

from benchmarks.support.filled import fill
from benchmarks.support.filters import NEEDLES, cases
from benchmarks.support.harness import Comparison, seconds
from benchmarks.web import served
from benchmarks.worker import clock_in, idle_worker
from tests.support.postgres.server import Server
from worklane import Ledger, NewWork
from worklane.monitor.metrics import Metrics
from worklane.monitor.sweep import Sweeper

LARGE = {"finished": 1_000_000, "delayed": 200_000, "blocked": 200_000, "ready": 200_000}
SMALL = {"finished": 700, "delayed": 100, "blocked": 100, "ready": 100}
ROUNDS = 60

PAGES = (
    "/",
    "/work",
    "/work?task=refund&q=order",
    "/failures",
    "/failures?since=1h",
    "/failures?since=7d",
    "/workers",
    "/tasks",
    "/tasks?window=all",
    "/all/requeue?task=invoice",
    "/v1/work?task=refund",
)

Calls = dict[str, Callable[[], object]]


def prepare(db: str | Path, sizes: dict[str, int]) -> None:
    """Only the history and the backlog differ between ledgers. Each has ten questions open."""
    with Ledger(db) as ledger:
        fill(ledger, **sizes, needles=NEEDLES)
        for n in range(10):
            lease = ledger.claim(ledger.create_work().work_id, owner="worker")
            lease.wait("user", f"approve:{n}")


def reads(ledger: Ledger) -> Calls:
    queued = ledger.list_work(task="import", limit=1)[0].work_id
    sweeper = Sweeper(ledger, assume_no_pause=True)
    assert not sweeper.sweep().errors
    for case, given in cases(ledger).items():
        assert len(ledger.list_work(**given)) == (0 if case.endswith("none") else 50), case
    return {
        "sweep": sweeper.sweep,
        "list": lambda: [ledger.list_work(), ledger.list_work(status="queued")],
        "status": ledger.status,
        "scrape": partial(generate_latest, Metrics(ledger, ()).registry),
        "explain": partial(ledger.explain, queued),
        "waiting": ledger.waiting,
        "workers": ledger.workers,
        "tasks": ledger.tasks,
        "failures": ledger.failures,
        "failures since 1h": partial(ledger.failures, since="1h"),
        "failures since 7d": partial(ledger.failures, since="7d"),
        "the count before a requeue": partial(
            ledger.requeue_many, task="invoice", since="1d", dry_run=True
        ),
        **{f"list by {c}": partial(ledger.list_work, **of) for c, of in cases(ledger).items()},
    }


def pages(ledger: Ledger, client: httpx.Client) -> Calls:
    paths = {
        **{path: path for path in PAGES},
        "a finished item's page": f"/work/{ledger.find('manual', 500).work_id}",
        "a queued item's page": f"/work/{ledger.list_work(task='import', limit=1)[0].work_id}",
        **{f"/work by {c}": f"/work?{urlencode(given)}" for c, given in cases(ledger).items()},
    }
    return {
        title: lambda path=path: client.get(path).raise_for_status()
        for title, path in paths.items()
    }


def claims(ledger: Ledger) -> Calls:
    """Each call takes one of these new items, which come after the whole backlog in the table."""
    ledger.create_many(NewWork(task="fresh") for _ in range(2 * ROUNDS))
    return {
        "claim and close": lambda: ledger.claim(owner="bench").close_out("done"),
        "claim by task and close": lambda: ledger.claim(owner="bench", task="fresh").close_out(
            "done"
        ),
    }


@contextmanager
def in_use(db: str | Path) -> Iterator[tuple[Ledger, Calls]]:
    """Yield the ledger and what to time on it, while a server and an idle worker run."""
    with Ledger(db) as ledger, served(db) as client, idle_worker(db):
        ledger.result(clock_in.submit(ledger).work_id, timeout=60)  # the worker has started
        yield ledger, reads(ledger) | pages(ledger, client)


def compare(title: str, large: Calls, small: Calls, name: str, at_most: float | None) -> Comparison:
    def timed(calls: Calls, _: Path) -> float:
        return 1000 * seconds(calls[name])

    return Comparison(
        f"{title}: {name}", "ms", partial(timed, large),
        {"a thousand items": partial(timed, small)},
        at_most=at_most, rounds=ROUNDS, summary=tenth_fastest,
    )  # fmt: skip


def tenth_fastest(times: Sequence[float]) -> float:
    """Other load only adds time. But the very fastest may be from before PostgreSQL kept a plan."""
    return sorted(times)[9]


def on(database: str, large_db: str | Path, small_db: str | Path) -> Iterator[Comparison]:
    title = f"{database}, 1M finished and 600k queued"
    with in_use(large_db) as (large, on_large), in_use(small_db) as (small, on_small):
        yield from (compare(title, on_large, on_small, name, 1.5) for name in on_small)
        claiming = claims(large), claims(small)
        yield from (compare(title, *claiming, name, 1.5) for name in claiming[0])
        for ledger in (large, small):
            ledger.pause(task="import")
        for name in ("status", "/"):  # these count the paused items, so they have no bound
            yield compare(f"{title}, of which 200k are paused", on_large, on_small, name, None)


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder, Server() as server:
        files = [Path(folder, f"{size}.db") for size in ("large", "small")]
        schemas = [f"{server.url}?schema={size}" for size in ("large", "small")]
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            list(pool.map(prepare, files + schemas, [LARGE, SMALL] * 2))
        with psycopg.connect(server.url, autocommit=True) as connection:
            connection.execute("VACUUM ANALYZE")  # or autovacuum would do it during the timing
            connection.execute("CHECKPOINT")
        yield from on("SQLite", *files)
        yield from on("PostgreSQL", *schemas)
