"""Compares upgrading a large ledger of format 1 with a VACUUM of the same ledger."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import psycopg

from benchmarks.support.harness import Comparison, Side, seconds
from tests.support.postgres.server import Server
from tests.support.releases import FORMAT_1, Release
from worklane import Ledger

FILL = """
import sys
from benchmarks.support.filled import fill
from worklane import Ledger
with Ledger(sys.argv[1]) as ledger:
    fill(ledger, finished=1_000_000)
"""


def upgrade(location: str) -> None:
    Ledger(location).close()


def vacuum(path: str) -> None:
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("VACUUM")


def vacuum_full(url: str) -> None:
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("VACUUM FULL")


def on_a_file(original: Path, action: Callable[[str], None], folder: Path) -> float:
    return seconds(partial(action, str(shutil.copy(original, folder))))


def on_a_database(server: str, action: Callable[[str], None], _: Path) -> float:
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute("CREATE DATABASE copy TEMPLATE original")
        figure = seconds(partial(action, f"{server}/copy"))
        connection.execute("DROP DATABASE copy WITH (FORCE)")
    return figure


def compare(title: str, on: Callable[..., float], rewrite: Callable[[str], None]) -> Comparison:
    peer: dict[str, Side] = {rewrite.__name__: partial(on, rewrite)}
    return Comparison(f"{title}: upgrade 1M items", "s", partial(on, upgrade), peer, rounds=3)


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        release, original = Release(FORMAT_1, folder), Path(folder, "original.db")
        release.run("-c", FILL, original)
        yield compare("SQLite", partial(on_a_file, original), vacuum)
        with Server() as running, psycopg.connect(running.url, autocommit=True) as connection:
            server = running.url.removesuffix("/postgres")
            connection.execute("CREATE DATABASE original")
            release.run("-c", FILL, f"{server}/original")
            yield compare("PostgreSQL", partial(on_a_database, server), vacuum_full)
