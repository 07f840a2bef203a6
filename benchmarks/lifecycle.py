"""Measures creating, claiming and closing items, singly and in batches, with synced commits."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from huey import SqliteHuey
from litequeue import LiteQueue

from benchmarks.support.harness import Comparison, seconds
from worklane import Ledger, NewWork

ITEMS = 1500


def one_by_one(db: str | Path, items: int = ITEMS) -> float:
    def work() -> None:
        for n in range(items):
            ledger.create_work(payload={"n": n})
        while lease := ledger.claim(owner="bench"):
            lease.close_out("done", result=lease.work.payload["n"])

    with Ledger(db) as ledger:
        rate = items / seconds(work)
        assert ledger.status().counts["done"] == items
    return rate


def in_batches(folder: Path, items: int = 4 * ITEMS) -> float:
    def work() -> None:
        for _ in range(items // 100):
            ledger.create_many(NewWork(payload={"n": n}) for n in range(100))
        while leases := ledger.claim_many(100, owner="bench"):
            ledger.close_many(leases)

    with Ledger(folder / "work.db") as ledger:
        rate = items / seconds(work)
        assert ledger.status().counts["done"] == items
    return rate


def litequeue(folder: Path) -> float:
    queue, ran = LiteQueue(folder / "queue.db"), []
    queue.conn.execute("PRAGMA synchronous = FULL")  # its default does not sync each commit

    def work() -> None:
        for n in range(ITEMS):
            queue.put(str(n))
        while message := queue.pop():
            ran.append(message.data)
            queue.done(message.message_id)

    rate = ITEMS / seconds(work)
    queue.close()
    assert len(ran) == ITEMS
    return rate


def huey(folder: Path, *, results: bool) -> float:
    queue = SqliteHuey(filename=str(folder / "huey.db"), fsync=True, results=results)
    ran = []

    @queue.task()
    def echo(n: int) -> int:
        ran.append(n)
        return n

    def work() -> None:
        for n in range(ITEMS):
            echo(n)
        while task := queue.dequeue():
            queue.execute(task)

    rate = ITEMS / seconds(work)
    queue.storage.close()
    assert len(ran) == ITEMS
    return rate


def comparisons() -> Iterator[Comparison]:
    def ours(folder: Path) -> float:
        return one_by_one(folder / "work.db")

    yield Comparison(
        "Create, claim and close out, against Huey's enqueue and execute: three commits each",
        "items/s",
        ours,
        {"huey": partial(huey, results=True)},
        against_release=True,
    )
    yield Comparison(
        "The same, against a Huey that keeps no record of how a task ended: three commits to two",
        "items/s",
        ours,
        {"huey, results off": partial(huey, results=False)},
    )
    yield Comparison(
        "The same in batches of 100, against Huey one by one",
        "items/s",
        in_batches,
        {"huey": partial(huey, results=True)},
        against_release=True,
    )
