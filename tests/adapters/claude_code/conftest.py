import os

import pytest

from tests.adapters.claude_code.host import BRIEF, Host
from tests.support.processes import eventually
from worklane.adapters.claude_code import agent


@pytest.fixture
def host(open_ledger, database, clock, spawn, tmp_path, monkeypatch):
    process = spawn("sleep", 600)
    eventually(lambda: agent._look_up(process.pid).name == "sleep")
    monkeypatch.setattr(os, "getppid", lambda: process.pid)
    ledger = open_ledger({"defaults": BRIEF, "monitor": {"sweep_every": 10}})
    return Host(ledger, database.location, clock, process, tmp_path / "s1.jsonl")
