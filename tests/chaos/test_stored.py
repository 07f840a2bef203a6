"""Tests that the checker sees the same items before and after they are pruned."""

import hashlib
import sqlite3
from contextlib import closing

import pytest

from tests.chaos import stored
from worklane import App, Ledger
from worklane.testing import drain, sweep

LARGE = "x" * 2**20


@pytest.fixture
def ledger(tmp_path):
    (tmp_path / "world").mkdir()
    settings = tmp_path / "settings.toml"
    settings.write_text('[retention]\nmax_age = 0\narchive_dir = "disk/archive"')
    app = App()

    @app.task
    def hoard(ctx, payload):
        return len(ctx.effect("download", lambda: LARGE, kind="read"))

    with Ledger(tmp_path / "work.db", settings=settings) as ledger:
        hoard.submit(ledger, {"a": 1}, key="k")
        drain(app, ledger)
        yield ledger


def read(folder):
    with closing(sqlite3.connect(folder / "work.db")) as connection:
        return stored.read(connection, folder)


def test_a_pruned_item_is_read_from_the_archive(tmp_path, ledger):
    before = read(tmp_path)
    sweep(ledger)
    after = read(tmp_path)
    assert (before.pruned, after.pruned) == (set(), set(before.items))
    assert (after.items, after.events, after.digests) == (
        before.items,
        before.events,
        before.digests,
    )
    assert list(after.digests.values()) == [{hashlib.sha256(LARGE.encode()).hexdigest()}]


def test_a_repeated_or_torn_line_of_the_archive_adds_nothing(tmp_path, ledger):
    sweep(ledger)
    before, [archive] = read(tmp_path), tmp_path.glob("disk/archive/*")
    line = archive.read_text()
    (tmp_path / "world" / "archive-moved.jsonl").write_text(line + line[:50])
    assert read(tmp_path) == before
