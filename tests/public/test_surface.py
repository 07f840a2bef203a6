"""The public names, pinned in the text files beside this one.

A program written against a release keeps working, so a line there may gain an optional part, and
may never lose one or go. `WORKLANE_TEST_REPIN=1` rewrites the files: read the diff.
"""

import inspect
import json
import os
import re
import shutil
import sys
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import pytest
from fastapi.openapi.utils import get_openapi

from tests.deploy.test_config import with_examples
from tests.formats import sample
from worklane import App, Plans, Runs, status
from worklane.cli import app as cli
from worklane.durable.deploy_check.verdicts import Verdict
from worklane.durable.steps.context import _MAP_OPTIONS, _SPAWN_OPTIONS
from worklane.durable.worker.app import _SEND_OPTIONS, Task
from worklane.ledger.operations.queue_causes import Cause
from worklane.ledger.rules.agent.budgets import BUDGET_SET
from worklane.mcp.server import TOOLS
from worklane.model import failures, filters, run_events
from worklane.model import status as enums
from worklane.model.agent.messages import PASSED_EVENT, SENT_EVENT
from worklane.model.agent.run_requests import APPROVAL_DECLINED
from worklane.model.agent.spending import Budget
from worklane.model.output.tracebacks import PROGRAM_STOPPED
from worklane.model.pauses import CountedPause
from worklane.model.work import OpenWait
from worklane.monitor.metrics import Metrics
from worklane.testing import drain
from worklane.web.app import create_app

ROOT = Path(__file__).parents[2]
SAMPLE = Path(sample.__file__).parent / "1"
KNOWN = json.loads((SAMPLE / "known.json").read_text())
MODULES = "worklane", "worklane.adapters", "worklane.status", "worklane.testing"
MODULES += "worklane.adapters.openai_agents", "worklane.adapters.pydantic_ai"
# Users get these from the library, and never build one field by field.
RECEIVED = "Event", "Intake", "Lease", "Plan", "Reply", "ReplyReceipt", "Run", "Work"
RECEIVED += "AsyncContext", "AsyncLease", "Context", "Snapshot", "StatusSnapshot", "InvalidPlan"
RECEIVED += "BulkOutcome", "Emitted", "Explanation", "FailureGroup", "LiveWorker", "MessageReceipt"
RECEIVED += "PauseReceipt", "Spending", "TaskStats", "Traceback", "WaitingItem"
# Users reach these through other objects, and cannot import them.
UNNAMED = {
    "App.task()": Task,
    "Snapshot.pauses[]": CountedPause,
    "Spending.budget": Budget,
    "WaitingItem.waits[]": OpenWait,
}
# These values are the user's own, or have the user's names as keys.
FREE_FORM = "payload", "result", "evidence", "notes", "counts_by_source"


@pytest.fixture
def database(sqlite):
    shutil.copyfile(SAMPLE / "ledger.sqlite3", sqlite.location)
    return sqlite


def assert_pinned(name, lines):
    path, lines = Path(__file__).with_name(f"{name}.txt"), list(lines)
    if os.environ.get("WORKLANE_TEST_REPIN"):
        path.write_text("".join(f"{line}\n" for line in lines))
    assert lines == path.read_text().splitlines()


def signature(function):
    def plain(parameter):
        default = parameter.default
        default = default.value if isinstance(default, Enum) else default
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([plain(each) for each in parameters if each.name != "self"])


def describe(name, thing):
    if not inspect.isclass(thing):
        yield f"{name}{signature(thing)}"
    elif issubclass(thing, Enum):
        yield f"{name}: {' '.join(thing)}"
    elif thing.__name__ == "Settings":  # its fields are pinned as the file's keys
        yield from (
            f"{name}.{how}{signature(getattr(thing, how))}" for how in ("load", "from_table")
        )
    elif thing.__name__ == "WorklaneDurability":  # its methods are for pydantic-ai to call
        yield f"{name}{signature(thing)}"
    else:
        received = thing.__name__ in RECEIVED or thing in UNNAMED.values()
        built = not received and inspect.isfunction(thing.__init__)
        base = f" < {thing.__base__.__name__}" if issubclass(thing, BaseException) else ""
        yield f"{name}{signature(thing) if built else ''}{base}"
        if is_dataclass(thing) and not built:
            shown = [field.name for field in fields(thing) if field.repr or field.name == "token"]
            yield f"{name} has {' '.join(shown)}"
        for attribute, member in inspect.getmembers(thing):
            if isinstance(member, property) and not attribute.startswith("_"):
                yield f"{name}.{attribute}"
            elif inspect.isfunction(member) and not attribute.startswith("_"):
                yield f"{name}.{attribute}{signature(member)}"


def test_python():
    assert_pinned(
        "python",
        (
            line
            for module in map(import_module, MODULES)
            for name in module.__all__
            for line in describe(f"{module.__name__}.{name}", getattr(module, name))
        ),
    )


def test_objects_that_cannot_be_imported():
    lines = (line for named in UNNAMED.items() for line in describe(*named))
    internal = r"\.(holds|updated)\("
    assert_pinned("objects", (line for line in lines if not re.search(internal, line)))


def test_the_fields_of_a_status_snapshots_spool(ledger):
    names = [field.name for field in fields(status.of_ledger(ledger).spool)]
    assert names[:4] == ["depth", "size", "journal", "error"]


def test_commands_and_flags():
    def usage(path, command):
        words = [
            ("{}" if each.required else "[{}]").format("|".join(each.opts + each.secondary_opts))
            for each in command.params
        ]
        yield " ".join([path, *words])
        for name, inner in getattr(command, "commands", {}).items():
            yield from usage(f"{path} {name}", inner)

    assert_pinned("commands", usage("worklane", cli._build(cli.COMMANDS)))


def test_routes_and_their_fields(ledger):
    document = get_openapi(title="worklane", version="1", routes=create_app(ledger).routes)

    def body(part):
        schema = part.get("content", {}).get("application/json", {}).get("schema", {})
        return re.findall(r"#/components/schemas/([\w-]+)", str(schema))

    def route(method, path, operation):
        query = [f"?{p['name']}" for p in operation.get("parameters", ()) if p["in"] == "query"]
        status, answer = min(operation["responses"].items())
        taken = query + body(operation.get("requestBody", {}))
        return " ".join([method.upper(), path, *taken, "->", status, *body(answer)])

    def shape(name, schema):
        required = schema.get("required", ())
        names = [n if n in required else f"[{n}]" for n in schema.get("properties", ())]
        return f"{name}: {' '.join(names or schema.get('enum', ()))}"

    routes = [route(m, path, each[m]) for path, each in document["paths"].items() for m in each]
    shapes = [shape(*named) for named in document["components"]["schemas"].items()]
    assert_pinned("routes", sorted(routes) + sorted(shapes))


@pytest.fixture
def shapes():
    """Lists the fields of a JSON value. A shape that it has listed before is only named."""
    seen = {}

    def shapes(path, value):
        if isinstance(value, list):
            for each in value[:1]:
                yield from shapes(f"{path}[]", each)
        elif isinstance(value, dict) and value:
            first = seen.setdefault(tuple(value), path)
            yield f"{path}: {' '.join(value) if first == path else f'as {first}'}"
            for name in value if first == path else ():
                if name not in FREE_FORM:
                    yield from shapes(f"{path}.{name}", value[name])

    return shapes


@pytest.fixture
def printed(database, shapes, capsys):
    def printed(*words):
        cli.main([*words, "--db", database.location, "--json"])
        name = " ".join(word for word in words if not word.startswith("wk_"))
        return shapes(name, json.loads(capsys.readouterr().out))

    return printed


def test_json_fields(ledger, shapes, printed):
    run, plan, refund = KNOWN["run_id"], KNOWN["plan_id"], ledger.find("manual", "refund").work_id
    answers = [
        printed("list"),
        printed("show", refund),
        printed("status"),
        printed("doctor"),
        printed("effects", refund),
        printed("events", run),
        printed("verify", run),
        printed("reply", "ask:1"),
        printed("token", "list"),
        printed("prune", "--dry-run", "--max-age", "1d"),
        printed("monitor", "--once"),
        shapes("Run", Runs(ledger).summary(run).to_json()),
        shapes("Plan", Plans(ledger).get(plan).to_json()),
    ]
    assert_pinned("json", (line for answer in answers for line in answer))


def test_json_fields_of_the_commands_for_handlers(database, open_ledger, printed, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))  # `replay` adds the current folder
    Path(database.location).unlink()  # start without the sample's items
    app, ledger = App(), open_ledger(clock=None)

    @app.task(budget={"tokens": 5})
    def order(ctx, _):
        ctx.emit("paying")
        ctx.effect("pay", lambda: 1 / 0, kind="payment")

    @app.task
    def broken(ctx, _):
        raise KeyError

    work_id = order.submit(ledger).work_id
    broken.submit(ledger)
    drain(app, ledger)
    monkeypatch.setitem(sys.modules, "pinned", SimpleNamespace(app=app))
    answers = [
        printed("send", work_id, "--text", "hello"),
        printed("show", work_id),
        printed("waiting"),
        printed("tail", work_id, "--no-follow"),
        printed("budget", work_id),
        printed("approve", "ask"),
        printed("failures"),
        printed("tasks"),
        printed("replay", "pinned", work_id),
        printed("pause", "--task", "broken"),
        printed("requeue", "--task", "broken", "--yes"),
        printed("show", ledger.list_work(task="broken")[0].work_id),
    ]
    assert_pinned("json_of_handlers", (line for answer in answers for line in answer))


def test_metrics(ledger):
    def family(metric):
        labels = sorted({label for each in metric.samples for label in each.labels})
        return " ".join([metric.type, metric.name, *labels])

    ledger.pause(task="report")  # or its gauge has no sample, and so no labels
    families = Metrics(ledger, ["pointer"]).registry.collect()
    assert_pinned("metrics", sorted(family(f) for f in families if f.name.startswith("worklane")))


def test_settings_keys():
    def keys(path, table):
        table = table[0] if isinstance(table, list) else table
        yield f"[{path}] {' '.join(table)}"
        for name, value in table.items():
            if isinstance(value, dict) or name == "schedule":
                yield from keys(f"{path}.{name}".lstrip("."), value)

    assert_pinned("settings", keys("", with_examples()))


def test_mcp_tools():
    def usage(name, tool):
        inputs = [n if f.is_required() else f"[{n}]" for n, f in tool.model_fields.items()]
        return " ".join([f"{tool.only_for or 'either'}:", name, *inputs])

    assert_pinned("mcp", (usage(*named) for named in TOOLS.items()))


def test_event_types():
    assert_pinned("events", enums.EventType)


def test_the_words_that_programs_give_and_compare():
    groups = {
        "run events": run_events.RunEventType,
        "step events": run_events.StepEventType,
        "plan events": enums.PlanEventType,
        "other events": (SENT_EVENT, PASSED_EVENT, BUDGET_SET, PROGRAM_STOPPED, APPROVAL_DECLINED),
        "error classes": (*failures.RETRIED, *failures.NOT_RETRIED, *enums.TimeoutKind),
        "kinds of step": run_events.EffectKind,
        "on_timeout": enums.OnTimeout,
        "on_parent_end": enums.OnParentEnd,
        "causes": get_args(Cause),
        "verdicts of replay": Verdict,
        "filters": filters.NAMES,
        "options of ctx.spawn": _SPAWN_OPTIONS,
        "options of ctx.map": _MAP_OPTIONS,
        "options of task.send": _SEND_OPTIONS,
    }
    assert_pinned("words", (f"{name}: {' '.join(group)}" for name, group in groups.items()))


def test_the_documented_attributes_of_spans():
    page = (ROOT / "docs/reference/tracing.md").read_text()
    documented = set(re.findall(r"`(worklane\.[a-z_.]+)`", page))
    source = "".join(path.read_text() for path in (ROOT / "worklane").rglob("*.py"))
    assert_pinned("spans", sorted(name for name in documented if f'"{name}"' in source))


def test_the_documented_tables_and_their_columns(database, ledger):
    def line(table, record=None):
        """The public columns are those that the record's JSON shows."""
        columns = [name for (name,) in database.sql("SELECT name FROM pragma_table_info(?)", table)]
        assert columns
        shown = record.to_json() if record else ()
        return " ".join([table, *sorted(c for c in columns if c.removesuffix("_json") in shown)])

    work = ledger.create_work()
    lines = [line("runtime_work", work), line("runtime_work_event", ledger.events(work.work_id)[0])]
    assert_pinned("tables", [*lines, line("runtime_work_checkpoint"), line("runtime_work_value")])
