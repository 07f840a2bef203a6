"""What starts often loads no feature that it does not use."""

import inspect
import json
import subprocess
import sys
from typing import get_type_hints

import pytest

import worklane
from worklane import AsyncLedger, Ledger

FEATURES = {
    "worklane.durable",
    "worklane.ledger.operations.bulk",
    "worklane.ledger.operations.failures",
    "worklane.ledger.operations.tasks",
    "worklane.ledger.operations.waiting",
    "worklane.ledger.operations.workers",
    "worklane.ledger.views.snapshot",
    "worklane.model.agent.emitted",
    "worklane.model.agent.messages",
    "worklane.model.agent.spending",
    "worklane.model.effects",
    "worklane.model.pauses",
    "worklane.model.run_events",
    "worklane.model.typed.encoding",
    "worklane.store.admin",
    "worklane.tracing.spans",
}
LIBRARIES = {"apscheduler", "asyncio", "psycopg", "pydantic", "sqlite_utils", "tenacity"}

COMMAND = "from worklane.cli import app; assert app.main(sys.argv[1:]) == 0"
HOOK = "from worklane.cli import fast_hook; fast_hook.run(sys.argv[1:])"


@pytest.fixture
def database(sqlite):
    return sqlite


def loaded_by(script, *arguments, stdin=""):
    line = [sys.executable, "-c", f"import sys\n{script}\nprint(*sys.modules)", *arguments]
    return set(subprocess.check_output(line, input=stdin, text=True).splitlines()[-1].split())


def test_the_features_that_are_named_here_exist():
    for name in FEATURES:
        __import__(name)


def test_list_loads_no_feature(database, ledger):
    ledger.create_work()
    assert not loaded_by(COMMAND, "list", "--db", database.location) & (FEATURES | LIBRARIES)


def test_a_program_that_queues_and_does_plain_work_loads_no_feature(database, ledger):
    script = """
from worklane import Ledger
with Ledger(sys.argv[1]) as ledger:
    ledger.create_work(payload={"n": 1})
    ledger.claim(owner="me").close_out()"""
    assert not loaded_by(script, database.location) & (FEATURES | LIBRARIES | {"typer"})
    assert [work.status for work in ledger.list_work()] == ["done"]


def test_the_hook_loads_the_store_only_to_end_a_turn_and_no_feature(database, ledger):
    def hook(name):
        event = json.dumps({"session_id": "s", "hook_event_name": name, "prompt": "Hello"})
        return loaded_by(HOOK, "hook", "claude-code", "--db", database.location, stdin=event)

    unused = FEATURES | LIBRARIES | {"logging", "typer", "worklane.ledger.api"}
    assert not hook("UserPromptSubmit") & (unused | {"worklane.model.work", "worklane.store"})
    assert not hook("Stop") & unused
    assert [work.status for work in ledger.list_work()] == ["done"]


def test_a_sweep_of_plain_work_loads_no_journal(database, ledger):
    ledger.create_work()
    modules = loaded_by(COMMAND, "monitor", "--once", "--db", database.location)
    assert not modules & {"tenacity", "worklane.durable.journal", "worklane.plans"}


@pytest.mark.parametrize("kind", [Ledger, AsyncLedger])
def test_the_annotations_of_a_ledger_resolve_though_their_types_load_late(kind):
    """Frameworks read them when a method is given as a tool or a route."""
    methods = inspect.getmembers(kind, inspect.isfunction)
    hints = {name: get_type_hints(method) for name, method in methods if name[0] != "_"}
    assert hints["status"]["return"] is worklane.Snapshot
    assert hints["failures"]["return"] == list[worklane.FailureGroup]
