"""Compares claims from one source behind a large backlog of another, and with no backlog."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import psycopg

from benchmarks.scale import ROUNDS, tenth_fastest
from benchmarks.support.filled import fill
from benchmarks.support.harness import Comparison, seconds
from tests.support.postgres.server import Server
from worklane import Lease, Ledger, NewWork

BACKLOG = 200_000
BATCH = 10

Claim = Callable[[Ledger], list[Lease]]


def claim(limit: int = 1, **wanted: object) -> Claim:
    def claimed(ledger: Ledger) -> list[Lease]:
        leases = ledger.claim_many(limit, owner="bench", **wanted)
        assert [lease.work.source_system for lease in leases] == ["control"] * limit
        return leases

    return claimed


CLAIMS = {
    "by source": claim(source="control"),
    "by source and the backlog's task": claim(source="control", task="import"),
    f"{BATCH} by source": claim(BATCH, source="control"),
}
WHILE_PAUSED = {
    "by source": claim(source="control"),
    "anything": claim(),
    "by the backlog's task": claim(task="import"),
}


def prepare(db: str | Path, backlog: int) -> None:
    """The wanted items come after the backlog, by both priority and arrival."""
    with Ledger(db) as ledger:
        fill(ledger, ready=backlog, sources=("manual",))
        for _ in range(ROUNDS):
            wanted = NewWork("control", task="import", priority=9)
            ledger.create_many([wanted] * (BATCH + len(CLAIMS) + len(WHILE_PAUSED)))


def timed(ledger: Ledger, take: Claim, _: Path) -> float:
    leases: list[Lease] = []
    taken = seconds(lambda: leases.extend(take(ledger)))
    ledger.close_many(leases)
    return 1000 * taken


def on(database: str, behind_db: str | Path, alone_db: str | Path) -> Iterator[Comparison]:
    def compare(backlog: str, claims: dict[str, Claim]) -> Iterator[Comparison]:
        for name, take in claims.items():
            yield Comparison(
                f"{database}, behind {BACKLOG:,} items of {backlog}: claim {name}", "ms",
                partial(timed, behind, take), {"no backlog": partial(timed, alone, take)},
                at_most=1.5, rounds=ROUNDS, summary=tenth_fastest,
            )  # fmt: skip

    with Ledger(behind_db) as behind, Ledger(alone_db) as alone:
        yield from compare("another source", CLAIMS)
        for ledger in (behind, alone):
            ledger.pause(source="manual")
        yield from compare("a paused source", WHILE_PAUSED)


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        prepare(behind := Path(folder, "behind.db"), BACKLOG)
        prepare(alone := Path(folder, "alone.db"), 0)
        yield from on("SQLite", behind, alone)
    with Server() as server:
        prepare(behind := f"{server.url}?schema=behind", BACKLOG)
        prepare(alone := f"{server.url}?schema=alone", 0)
        with psycopg.connect(server.url, autocommit=True) as connection:
            connection.execute("VACUUM ANALYZE")  # or autovacuum would do it during the timing
        yield from on("PostgreSQL", behind, alone)
