"""Traces across real processes, and what a process loads when nothing is traced."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.processes import WORKLANE, eventually
from worklane.testing import ManualClock, sweep

TRACE = "4bf92f3577b34da6a3ce929d0e0e4736"
SHOP = """
import time
from pathlib import Path
import worklane
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider, export

provider = TracerProvider()
lines = export.ConsoleSpanExporter(
    out=open("spans", "a"), formatter=lambda span: span.to_json(None) + "\\n"
)
provider.add_span_processor(PROCESSOR)
trace.set_tracer_provider(provider)
app = worklane.App()
app.task("ship")(lambda ctx, _: ctx.effect("post", str, 1))

@app.task
def order(ctx, _):
    ctx.effect("pay", str, 1)
    ctx.effect("mail", str, 1)
    return ctx.join(ctx.spawn("ship"))

@app.task
def hang(ctx, _):
    ctx.effect("pay", str, 1)
    Path("paid").touch()
    time.sleep(60)
"""


@pytest.fixture(autouse=True)
def in_shop(database, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WORKLANE_DB", database.location)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))


def run(*arguments, **variables):
    return subprocess.run([*WORKLANE, *arguments], env=os.environ | variables, check=False)


def exported():
    return [json.loads(line) for line in Path("spans").read_text().splitlines()]


@pytest.mark.parametrize(
    ("database", "submitter"), [("sqlite", "traced"), ("postgres", "not")], indirect=["database"]
)
def test_one_trace_survives_a_killed_worker_and_has_each_step_once(submitter, open_ledger):
    Path("shop.py").write_text(SHOP.replace("PROCESSOR", "export.SimpleSpanProcessor(lines)"))
    parent = f"00-{TRACE}-00f067aa0ba902b7-01" if submitter == "traced" else ""
    run("submit", "--task", "order", TRACEPARENT=parent)
    killed = run("worker", "shop:app", "--drain", WORKLANE_CRASH_AT="after_outcome:pay")
    assert killed.returncode == -signal.SIGKILL

    ledger = open_ledger(clock=(clock := ManualClock(time.time() + 3600)))
    sweep(ledger)
    clock.advance("1h")
    sweep(ledger)  # ends the backoff, which the real clock has not
    assert run("worker", "shop:app", "--drain").returncode == 0

    assert [span["name"] for span in exported()] == [
        "step pay", "step mail", "process order", "step post", "process ship", "process order",
    ]  # fmt: skip
    (trace_id,) = {span["context"]["trace_id"] for span in exported()}
    assert (trace_id == f"0x{TRACE}") == (submitter == "traced")


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_worker_that_leaves_a_handler_running_exports_its_buffered_spans(open_ledger, spawn):
    batches = "export.BatchSpanProcessor(lines, schedule_delay_millis=600_000)"
    Path("shop.py").write_text(SHOP.replace("PROCESSOR", batches))
    open_ledger(clock=None).create_work(task="hang")
    worker = spawn(*WORKLANE, "worker", "shop:app", "--grace", "10ms")
    eventually(Path("paid").exists)
    worker.terminate()
    assert (worker.wait(), [span["name"] for span in exported()]) == (0, ["step pay"])


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_commands_and_workers_do_not_load_opentelemetry_even_for_traced_work(monkeypatch):
    monkeypatch.setenv("TRACEPARENT", f"00-{TRACE}-00f067aa0ba902b7-01")
    Path("plain.py").write_text(
        "import worklane\napp = worklane.App()\n"
        "app.task('t')(lambda ctx, _: print(ctx.llm('think', str, ctx.work.trace_context)))"
    )
    script = """if True:
        import sys
        from worklane.cli import app, fast_hook
        app.main(["submit", "--task", "t"]), app.main(["worker", "plain:app", "--drain"])
        print(*sys.modules)"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert TRACE in printed
    assert "opentelemetry" not in printed
