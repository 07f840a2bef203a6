"""Measures how fast a real monitor clears many expired leases, and how much memory it uses."""

import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.request import urlopen

from benchmarks.support.harness import Budgets, Comparison, seconds
from benchmarks.support.versions import WORKLANE
from worklane import Ledger, NewWork

LEASES = 10_000


@contextmanager
def monitored(folder: Path) -> Iterator[tuple[Ledger, int, str]]:
    """Start a monitor on a new ledger. Yield the ledger, and the monitor's pid and URL."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    command = WORKLANE, "monitor", "--db", folder / "work.db", "--listen", address
    with (
        Ledger(folder / "work.db") as ledger,
        subprocess.Popen(command, stderr=subprocess.DEVNULL) as monitor,
    ):
        try:
            while not ledger.status().monitor_alive:
                assert monitor.poll() is None
                time.sleep(0.1)
            yield ledger, monitor.pid, f"http://{address}"
        finally:
            monitor.terminate()


def abandon(ledger: Ledger, count: int, lease_ttl: float) -> float:
    """Claim `count` items in one commit, and return the time at which their grace ends."""
    policy = {"lease_ttl": lease_ttl, "renew_every": 0.5, "grace": 0.1}
    ledger.create_many(NewWork(policy=policy) for _ in range(count))
    return ledger.claim_many(count, owner="dead")[0].work.lease_expires_at + 0.1


def mass_expiry(folder: Path) -> tuple[float, float]:
    """Seconds from the expiry until no item runs, and the slowest other write meanwhile, in ms."""
    with monitored(folder) as (ledger, _, _):
        expiry = abandon(ledger, LEASES, lease_ttl=6)
        time.sleep(expiry - time.time())
        writes = []
        while ledger.list_work(status="running", limit=1):
            writes.append(seconds(ledger.create_work))
            time.sleep(0.02)
        cleared = time.time() - expiry
        assert ledger.status().counts["timeout"] == LEASES
    return cleared, 1000 * max(writes)


def megabytes(per_second: int, folder: Path) -> float:
    """The monitor's peak memory over 15 s, with a scrape each second. One lease in ten expires."""
    with monitored(folder) as (ledger, pid, url):
        for _ in range(15):
            until = time.monotonic() + 1
            ledger.create_many(NewWork(payload=n) for n in range(per_second * 9 // 10))
            ledger.close_many(ledger.claim_many(per_second, owner="bench"))
            abandon(ledger, per_second // 10, lease_ttl=1)
            with urlopen(f"{url}/metrics") as scrape:
                scrape.read()
            time.sleep(max(until - time.monotonic(), 0))
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1000


def comparisons() -> Iterator[Budgets | Comparison]:
    yield Budgets(
        f"{LEASES:,} leases expire together",
        mass_expiry,
        [("cleared in", "s", 5), ("slowest other write", "ms", 100)],
        rounds=2,
        against_release=True,
    )
    yield Budgets(
        "The monitor at 1,000 items a second",
        lambda folder: [megabytes(1000, folder)],
        [("peak memory", "MB", 80)],
        rounds=1,
        against_release=True,
    )
    yield Comparison(
        "The monitor's peak memory at 1,000 items a second, against 100",
        "MB", partial(megabytes, 1000), {"a tenth of the load": partial(megabytes, 100)},
        at_most=1.1, rounds=1,
    )  # fmt: skip
