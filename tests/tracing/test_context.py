"""How new work joins a trace, and how the ledger keeps it."""

import asyncio
import json
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from worklane import App, AsyncLedger, Ledger, NewWork
from worklane.testing import drain
from worklane.tracing import context

TRACE = "4bf92f3577b34da6a3ce929d0e0e4736"
PARENT = f"00-{TRACE}-00f067aa0ba902b7-01"
HEADERS = {"traceparent": PARENT, "tracestate": "a=1,b@c=two words"}

app = App()


@app.task
def job(ctx, _):
    return ctx.effect("pay", str, 1)


def headers_of(work):
    return {name: value for name, value in work.to_json().items() if name in HEADERS}


def test_every_way_to_create_work_joins_the_submitters_trace(ledger, traces):
    async def submit_async():
        threaded = AsyncLedger(ledger)
        await job.submit(threaded, None)
        await job.send(threaded, "async", "hello")
        await threaded.create_many([NewWork(task="job")])

    with traces.span("request"):
        job.submit(ledger, None)
        job.send(ledger, "plain", "hello")
        ledger.create_work(task="job")
        ledger.create_many([NewWork(task="job"), NewWork(task="job", key="k")])
        asyncio.run(submit_async())
    drain(app, ledger)
    ours = ["request > process job"] * 8 + ["request > process job > step pay"] * 8
    assert traces.paths == ["request", *ours]


def test_a_repeated_submit_leaves_the_item_in_its_first_trace(ledger):
    with context.receiving(PARENT):
        ledger.create_work("manual", "one")
    with context.receiving(PARENT.replace("4bf", "aaa")):
        assert headers_of(ledger.create_work("manual", "one")) == {"traceparent": PARENT}


def test_work_with_no_trace_stores_and_shows_none(ledger):
    work_id = job.submit(ledger, None).work_id
    drain(app, ledger)
    assert (ledger.get(work_id).trace_context, headers_of(ledger.get(work_id))) == (None, {})


def test_a_worker_with_no_sdk_passes_the_trace_on_to_all_that_a_handler_creates(ledger):
    family = App()
    family.task("child")(lambda ctx, _: None)

    @family.task
    def parent(ctx, _):
        ctx.receive()
        ctx.spawn("child")
        ctx.effect("submit", lambda: ledger.create_work(task="child").work_id)
        with ThreadPoolExecutor() as pool:
            pool.submit(ctx.effect, "pooled", lambda: ledger.create_work().work_id).result()
        ctx.map("child", [1, 2])

    with context.receiving(context.parse(*HEADERS.values())):
        parent.send(ledger, "key", "read")
    parent.send(ledger, "key", "passed on to the next item")
    drain(family, ledger)
    assert [headers_of(work) for work in ledger.list_work()] == [HEADERS] * 12


@pytest.mark.parametrize(
    "header",
    [
        "",
        "nonsense",
        PARENT.upper(),
        PARENT[:-1],
        PARENT + "-more",
        f"{PARENT},{PARENT}",
        PARENT.replace("00-", "ff-", 1),
        PARENT.replace(TRACE, "0" * 32),
        PARENT.replace("00f067aa0ba902b7", "0" * 16),
        PARENT.replace("4", "\u0664"),
    ],
)
def test_a_malformed_traceparent_is_ignored_with_its_state(header):
    assert context.parse(header, "a=1") is None


def test_a_later_version_is_read_as_far_as_it_is_known():
    assert context.parse(f" 01{PARENT[2:]}-more\r\n") == PARENT


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (" a=1 ,,\tb=2", "a=1,b=2"),
        ("a=1,B=2", ""),
        ("a=1\r\nHeader: x", ""),
        ("a=\0", ""),
        (",".join(f"k{n}=v" for n in range(33)), ""),
        (f"a={'x' * 256},b={'y' * 256}", f"a={'x' * 256}"),
    ],
)
def test_a_tracestate_is_kept_only_as_far_as_it_is_valid_and_short(given, kept):
    assert context.parse(PARENT, given) == f"{PARENT} {kept}".strip()


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("/v1/work", {"task": "job"}),
        ("/v1/batch", {"items": [{"task": "job"}]}),
        ("/v1/ingress/control", {"id": "1", "command": "go", "task": "job"}),
    ],
)
def test_a_server_with_no_sdk_stores_the_headers_for_a_worker_that_has_one(
    route, body, client, ledger, request
):
    headers = [("traceparent", PARENT), ("tracestate", "a=1"), ("tracestate", "b@c=two words")]
    assert client.post(route, json=body, headers=headers).is_success
    assert client.post("/v1/work", json={}, headers={"traceparent": "bad"}).is_success
    stored = {work.task: headers_of(work) for work in ledger.list_work()}
    assert stored == {"job": HEADERS, None: {}}

    traces = request.getfixturevalue("traces")
    drain(app, ledger)
    span = traces.one("process job")
    assert (traces.ids, f"{span.parent.span_id:016x}") == ({TRACE}, "00f067aa0ba902b7")
    assert span.context.trace_state.to_header() == HEADERS["tracestate"]


def test_a_server_with_an_sdk_keeps_the_callers_trace(traces, client):
    created = client.post("/v1/work", json={}, headers=HEADERS).json()
    assert TRACE in created["traceparent"]


def test_an_unsampled_trace_makes_no_spans_even_in_children(ledger, traces):
    family = App()
    family.task("job")(lambda ctx, _: ctx.effect("pay", str, 1))
    parent = family.task("parent")(lambda ctx, _: ctx.join(ctx.spawn("job")))
    with context.receiving(PARENT[:-2] + "00"):
        work = parent.submit(ledger, None)
    drain(family, ledger)
    assert (ledger.get(work.work_id).result, traces.all) == ("1", [])


def test_a_context_that_sql_has_spoilt_starts_a_new_trace(ledger, traces):
    work = job.submit(ledger, None)
    ledger._store.write(lambda tx: tx.run("UPDATE runtime_work SET trace_context = 'x-y z'"))
    drain(app, ledger)
    assert (ledger.get(work.work_id).result, len(traces.all), len(traces.ids)) == ("1", 2, 1)


@pytest.fixture
def in_environment(monkeypatch):
    for name, value in HEADERS.items():
        monkeypatch.setenv(name.upper(), value)


def test_a_command_joins_the_trace_in_its_environment_and_show_gives_it(cli, in_environment):
    work_id = cli("submit").out.strip()
    assert HEADERS.items() <= cli("show", work_id, "--json").json["work"].items()
    assert ["trace", TRACE] in map(str.split, cli("show", work_id).out.splitlines())


def test_a_worker_does_not_put_its_work_in_the_trace_that_started_it(
    cli, in_environment, open_ledger, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    ledger = open_ledger(clock=None)
    submits = "worklane.Ledger().create_work(task='at import')"
    (tmp_path / "imported.py").write_text(
        f"import worklane\napp = worklane.App()\napp.task('t')(lambda c, p: 1)\n{submits}"
    )
    assert cli("worker", "imported:app", "--drain").status == 0
    del sys.modules["imported"]
    assert [headers_of(work) for work in ledger.list_work()] == [{}]


def test_a_program_is_given_the_trace_of_its_item(cli, open_ledger, tmp_path):
    with context.receiving(context.parse(*HEADERS.values())):
        open_ledger(clock=None).create_work("manual", "nightly")
    script = f'echo "$TRACEPARENT/$TRACESTATE" > {tmp_path}/seen'
    assert cli("run", "--source-id", "nightly", "--", "sh", "-c", script).status == 0
    assert (tmp_path / "seen").read_text().strip() == "/".join(HEADERS.values())


def test_the_trace_goes_with_a_copy_a_backup_an_export_and_an_archive(
    cli, database, in_environment, tmp_path
):
    work_id = cli("submit").out.strip()
    cli("cancel", work_id)
    for command in (["copy", database.location], ["backup"]):
        assert cli(*command, tmp_path / command[0]).status == 0
        with Ledger(tmp_path / command[0]) as other:
            assert headers_of(other.get(work_id)) == HEADERS
    exported = cli("export").out
    assert cli("prune", "--max-count", 0, "--archive-dir", tmp_path / "old").status == 0
    (archive,) = (tmp_path / "old").iterdir()
    for line in (exported, archive.read_text()):
        assert HEADERS.items() <= json.loads(line).items()
