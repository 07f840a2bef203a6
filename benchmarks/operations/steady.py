"""Checks that a ledger stops growing under steady load, and that pruning lets others write."""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.support.harness import Comparison, seconds
from benchmarks.support.versions import ON_RELEASE
from worklane import Ledger, NewWork, Settings
from worklane.monitor.sweep import Sweeper

if ON_RELEASE:
    from worklane.store import events
else:
    from worklane.store.work import events

KEPT = 2000
BATCH = 100


def create_and_close(ledger: Ledger, count: int, parent_id: str | None = None) -> None:
    for _ in range(count // BATCH):
        ledger.create_many([NewWork(payload="x" * 200, parent_id=parent_id)] * BATCH)
        ledger.close_many(ledger.claim_many(BATCH, owner="bench"))


def size_after(items: int, folder: Path) -> float:
    """The peak size of the file and its WAL together, in MiB."""
    settings = Settings.from_table({"retention": {"max_count": KEPT}})
    with Ledger(folder / "work.db", settings=settings) as ledger:
        sweeper, largest = Sweeper(ledger), 0
        for _ in range(items // 500):
            create_and_close(ledger, 500)
            if errors := sweeper.sweep().errors:
                raise RuntimeError(errors)
            largest = max(largest, sum(file.stat().st_size for file in folder.glob("work.db*")))
    return largest / 2**20


def longest_write(folder: Path, *, pruning: bool) -> float:
    """The slowest write, in ms, while another process prunes.

    The ledger holds many small items, and one with many children and a long history.
    """
    with Ledger(folder / "work.db") as ledger:
        root = ledger.claim(ledger.create_work().work_id, owner="bench")
        ledger._store.write(
            lambda tx: [events.append(tx, root.work.work_id, "note", "x") for _ in range(10_000)]
        )
        create_and_close(ledger, 3000, root.work.work_id)
        root.close_out()
        create_and_close(ledger, 5000)
        command = [sys.executable, "-m", "worklane", "prune", "--db", str(folder / "work.db")]
        command += ["--max-age", "0", *([] if pruning else ["--dry-run"])]
        longest = 0.0
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as pruner:
            while pruner.poll() is None:
                longest = max(longest, seconds(ledger.create_work))
                time.sleep(0.002)
        if pruner.returncode:
            raise RuntimeError("prune failed")
    return longest * 1000


def comparisons() -> Iterator[Comparison]:
    yield Comparison(
        f"The file and its WAL after 50,000 items, keeping {KEPT:,}",
        "MiB",
        partial(size_after, 50_000),
        {"after 10,000": partial(size_after, 10_000)},
        at_most=1.15,
        rounds=1,
        against_release=True,
    )
    yield Comparison(
        "The longest write beside a prune",
        "ms",
        partial(longest_write, pruning=True),
        {"beside a dry run": partial(longest_write, pruning=False)},
        rounds=2,
        against_release=True,
    )
