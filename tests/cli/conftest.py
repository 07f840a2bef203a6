"""The command line in this process, on the test's database and in real time."""

import io
import json
import sys
from typing import NamedTuple

import pytest

from worklane.cli import app


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(database, monkeypatch, capsys):
    monkeypatch.setenv("WORKLANE_DB", database.location)
    monkeypatch.setenv("COLUMNS", "80")

    def invoke(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Outcome(app.main([str(argument) for argument in arguments]), *capsys.readouterr())

    return invoke


@pytest.fixture
def live(open_ledger):
    """The ledger that `cli` works on, by the same clock."""
    return open_ledger(clock=None)


@pytest.fixture
def held(live):
    return live.claim(live.create_work().work_id, owner="agent-1")
