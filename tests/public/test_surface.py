"""The public names, pinned in the text files beside this one.

A program written against a release keeps working, so a line there may gain an optional part, and
may never lose one or go. `WORKLANE_TEST_REPIN=1` rewrites the files: read the diff.
"""

import inspect
import json
import os
import re
import shutil
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path

import pytest
from fastapi.openapi.utils import get_openapi

from tests.deploy.test_config import with_examples
from tests.formats import sample
from worklane import Plans, Runs, status
from worklane.cli import app as cli
from worklane.mcp.server import TOOLS
from worklane.model.status import EventType
from worklane.monitor.metrics import Metrics
from worklane.web.app import create_app

SAMPLE = Path(sample.__file__).parent / "1"
KNOWN = json.loads((SAMPLE / "known.json").read_text())
MODULES = "worklane", "worklane.adapters", "worklane.status", "worklane.testing"
MODULES += "worklane.adapters.openai_agents", "worklane.adapters.pydantic_ai"
# Users get these from the library, and never build one field by field.
RECEIVED = "Event", "Intake", "Lease", "Plan", "Reply", "ReplyReceipt", "Run", "Work"
RECEIVED += "AsyncContext", "AsyncLease", "Context", "Snapshot", "StatusSnapshot", "InvalidPlan"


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
        built = thing.__name__ not in RECEIVED and inspect.isfunction(thing.__init__)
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


def test_json_fields(database, ledger, capsys):
    seen = {}

    def shapes(path, value):
        if isinstance(value, list):
            for each in value[:1]:
                yield from shapes(f"{path}[]", each)
        elif isinstance(value, dict) and value:
            first = seen.setdefault(tuple(value), path)
            yield f"{path}: {' '.join(value) if first == path else f'as {first}'}"
            for name in value if first == path else ():
                if name not in ("payload", "result", "evidence", "notes", "counts_by_source"):
                    yield from shapes(f"{path}.{name}", value[name])

    def printed(*words):
        cli.main([*words, "--db", database.location, "--json"])
        name = " ".join(word for word in words if not word.startswith("wk_"))
        return shapes(name, json.loads(capsys.readouterr().out))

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
    assert_pinned("events", EventType)
