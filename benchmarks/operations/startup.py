"""Measures how long a command takes when it is started from the shell."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.support.harness import Comparison, seconds
from benchmarks.support.versions import WORKLANE
from worklane import Ledger, NewWork


def milliseconds(*command: str | Path, stdin: bytes = b"") -> float:
    return 1000 * seconds(
        lambda: subprocess.run(command, input=stdin, capture_output=True, check=True)
    )


def listing(folder: Path) -> float:
    with Ledger(folder / "work.db") as ledger:
        ledger.create_many(NewWork(payload=n) for n in range(100))
    return milliseconds(WORKLANE, "list", "--db", folder / "work.db")


def comparisons() -> Iterator[Comparison]:
    yield Comparison(
        "`worklane list`, against importing typer",
        "ms",
        listing,
        {"import typer": lambda _: milliseconds(sys.executable, "-c", "import typer")},
        at_most=2,
        rounds=15,
        against_release=True,
    )
