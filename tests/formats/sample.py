"""Writes the sample ledger of today's format: `python -m tests.formats.sample`.

Run it whenever the newest format changes. The samples of released formats are never written again.
"""

import json
import os
import shutil
import sqlite3
import tempfile
from contextlib import chdir, closing
from decimal import Decimal
from pathlib import Path
from unittest import mock

from tests.support.executions import execute_handler
from tests.support.postgres.server import Server
from worklane import App, Ledger, Plans, Runs, Settings
from worklane.adapters import Recorder
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.ledger.retention import pruning
from worklane.model import typed
from worklane.model.input.values import TooLarge
from worklane.monitor.sweep import Sweeper
from worklane.store.admin import copying
from worklane.store.base import FORMAT
from worklane.testing import ManualClock, drain, sweep
from worklane.tracing import context

SCHEMA = "sample_schema"
SETTINGS = {
    "plans": {"workspaces": ["/usr"]},  # any machine has it, so a test can carry the plan on
    "source": {"conversation": {"stage": "authoritative"}},
    "schedule": [{"name": "hourly", "every": "1h", "task": "report"}],
}
SCREENSHOT = b"\x89PNG"
MIRROR = {"db": "host.db", "table": "jobs", "statuses": {"new": "queued", "ok": "done"}}


def _divide():
    return 1 / 0


# Its traceback is stored in the sample, which must not hold the path of a checkout.
_divide.__code__ = _divide.__code__.replace(co_filename="shop.py")


def shop(happened):
    app = App()

    @app.task(rate="100/s")
    def refund(ctx, order):
        letter = ctx.llm("draft", lambda: happened.append("draft") or "Désolé")
        ctx.effect("pay", lambda: happened.append("pay"), kind="payment")
        ctx.artifact(f"receipts/{order}")
        ctx.join(ctx.spawn("audit", order))
        ctx.wait_user(f"approve:{order}", timeout="4h")
        return letter

    @app.task
    def audit(ctx, order):
        ctx.note(f"audited {order}")

    @app.task
    def email(ctx, payload):
        ctx.effect("send", _divide, kind="notification")

    @app.task(budget={"tokens": 10})
    def chat(ctx, limit):
        seen = ctx.llm("look", lambda: happened.append("look") or SCREENSHOT)
        ctx.emit("hello")
        ctx.spend(tokens=10, usd=0.25)
        first = ctx.receive()
        approved = ctx.approve("chat:1", timeout="1d", on_timeout="raise")
        return [limit, seen, first, approved, ctx.receive()]

    return app


def conversation(ledger):
    """The screenshot is stored as if it were large, which keeps the sample small."""
    real = typed.dump

    def dump(value, what, *limit):
        if value is SCREENSHOT and not limit:
            raise TooLarge(what)
        return real(value, what, *limit)

    work = ledger.create_work("manual", "chat", task="chat", payload=Decimal("9.90"))
    ledger.set_budget(work.work_id, usd=1)
    for message in ({1}, "unread"):
        ledger.send(work.work_id, message)
    with mock.patch.object(typed, "dump", dump):
        drain(shop([]), ledger)


def lifecycles(ledger, clock):
    def running(name, **options):
        return ledger.claim(ledger.create_work("manual", name, **options).work_id, owner="agent")

    running("pruned").close_out()
    clock.advance("1m")
    retention = Settings.from_table({"retention": {"max_age": "1s"}}).retention
    pruning.prune(ledger._store, ledger.settings, retention)

    running("done", payload={"text": "안녕"}).close_out(summary="ok", outputs=["a"], result=[1.5])
    running("failed").fail("validation", summary="no such order")
    ledger.requeue(running("requeued").close_out("failed").work_id)
    parent = running("cancelled").work
    with context.receiving("00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01 a=1"):
        ledger.create_work("manual", "child", parent_id=parent.work_id)
    ledger.cancel(parent.work_id)
    running("expired", policy={"lease_ttl": "3s", "grace": 0})
    running("backoff").fail("rate_limit", retry_after="1h")
    running("answered").wait("external", "job:1")
    ledger.reply("job:1", {"ok": True}, reply_id="r1")
    ledger.reply("early", "before the wait")
    running("escalated").wait("user", "ask:1", escalate_after="1s", message="Ship it?")
    ledger.create_work("manual", "delayed", delay="1d", priority=0)
    ledger.activity("agent-2", incarnation="first")
    held = running("held", key="chat", policy={"lease_ttl": "1h", "execution_timeout": "2h"})
    held.append_event("progress", message="half", payload={"share": 0.5})
    held.renew()
    ledger.create_work("manual", "blocked", key="chat")
    ledger.create_work("manual", "paused", task="paused", policy={"start_timeout": "1m"})
    ledger.pause(task="paused")
    return held.token


def cancelled_in_flight(ledger):
    """Its worker goes away before the effect ends, so its hold stays."""
    lease = ledger.claim(ledger.create_work("manual", "deploy", key="prod").work_id, owner="agent")

    def deploy():
        ledger.cancel(lease.work.work_id)
        raise SystemExit

    execute_handler(lease, lambda ctx: ctx.effect("deploy", deploy))


def outside_run(ledger):
    runs = Runs(ledger)
    work_id = runs.start("billing", "Refund 81", permissions=["pay"]).work_id
    runs.record(work_id, "execution_succeeded", step="pay", kind="payment", key="paid")
    runs.checkpoint(work_id)
    runs.record(work_id, "execution_requested", step="mail", kind="notification", key="mailed")
    return work_id


def plan(ledger):
    def step(id, validator, *needs):
        return {
            "id": id, "goal": id, "owner_agent": "coder", "validator": validator,
            "depends_on": needs,
        }  # fmt: skip

    there, missing = ({"type": "artifact_exists", "target": name} for name in ("bin", "none"))
    steps = [step("a", there), step("b", missing, "a"), step("c", "orchestrator_approval", "b")]
    criteria = [{"description": "installed", "validator": there}]
    lead, coder = Plans(ledger, "lead"), Plans(ledger, "coder", "executor")
    written = json.dumps({"goal": "ship", "steps": steps, "acceptance_criteria": criteria})
    plan_id = lead.create(written, session_key="chat", original_request="Ship it").plan_id

    def propose(step_id):
        token = coder.start(plan_id, step_id).lease.token
        coder.propose(plan_id, step_id, "made", token=token, evidence={"files": 1})

    propose("a")
    propose("b")
    lead.apply_policy(plan_id, "b", "decompose", "too big", new_steps=[step("b1", there)])
    propose("b1")
    propose("c")
    lead.note(plan_id, "branch", "main")
    return plan_id


def fill(clock):
    """Returns what a later release needs in order to carry the work on."""
    with closing(sqlite3.connect("host.db")) as host:
        host.executescript("""CREATE TABLE jobs (id INTEGER PRIMARY KEY, status);
                              INSERT INTO jobs VALUES (1, 'new')""")
    table = {**SETTINGS, "mirror": [MIRROR], "escalation": {"command": ["false"]}}
    settings = Settings.from_table(table, Path.cwd())
    with Ledger("work.db", settings=settings, clock=clock) as ledger:
        kept = {"lease_token": lifecycles(ledger, clock), "run_id": outside_run(ledger)}
        kept["plan_id"] = plan(ledger)
        kept["secret"] = AccessTokens(ledger).issue("ci", ["read"])[1]
        ledger.create_work("manual", "refund", task="refund", payload=81)
        ledger.create_work("manual", "email", task="email")
        drain(shop([]), ledger)
        conversation(ledger)
        with closing(Recorder("work.db", settings=settings, clock=clock)) as recorder:
            recorder.on_message("81", endpoint="telegram:42", text="hello")
            recorder.on_control("7", command="health-check")
            recorder.flush()
        sweep(ledger)
        clock.advance("59m")
        Sweeper(ledger, assume_no_pause=True).sweep()
        cancelled_in_flight(ledger)
        ledger.claim(owner="consumer", task="unused")
        return kept


def contents(ledger):
    return [
        {"work": work.to_json(), "events": [e.to_json() for e in ledger.events(work.work_id)]}
        for work in ledger.list_work(limit=500)
    ]


def dump(ledger):
    """The same ledger on PostgreSQL, as plain SQL."""
    with Server() as server, Ledger(f"{server.url}?schema={SCHEMA}") as copy:
        copying.copy(ledger._store, copy._store, lambda *_: None)
        flags = f"--schema={SCHEMA}", "--inserts", "--rows-per-insert=1000", "--no-owner"
        lines = server.run("pg_dump", server.url, *flags).splitlines(keepends=True)
    return "".join(line for line in lines if line.strip() and not line.startswith(("--", "\\")))


def main():
    folder = Path(__file__).parent / str(FORMAT)
    folder.mkdir(exist_ok=True)
    clock = ManualClock()
    anywhere = os.uname_result(("Linux", "host", "", "", ""))
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        with mock.patch("os.uname", return_value=anywhere):
            kept = fill(clock)
        with Ledger("work.db", settings=Settings(), clock=clock) as ledger:
            known = {**kept, "now": clock.now(), "items": contents(ledger)}
            (folder / "known.json").write_text(json.dumps(known, ensure_ascii=False) + "\n")
            (folder / "postgres.sql").write_text(dump(ledger))
        with closing(sqlite3.connect("work.db")) as connection:
            connection.execute("VACUUM")  # free pages could hold anything
        shutil.copyfile("work.db", folder / "ledger.sqlite3")


if __name__ == "__main__":
    main()
