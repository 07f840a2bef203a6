"""The spans of executions and steps."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.trace import StatusCode

import worklane
from worklane import App, Failure, Happened
from worklane.testing import drain
from worklane.tracing import spans

one_database = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def outcomes(traces):
    found = [span.attributes for span in traces.named("process job")]
    return [(each["worklane.attempt"], each["worklane.outcome"]) for each in found]


def errors(traces):
    failed = [span for span in traces.all if span.status.status_code is StatusCode.ERROR]
    return [(span.name, span.attributes["error.type"]) for span in failed]


def test_one_trace_spans_waits_retries_and_requeues_and_no_replayed_step_is_in_it_twice(
    item, traces
):
    def handler(ctx):
        item.do(ctx, "first")
        ctx.wait_user("go")
        item.flaky(ctx, "second")
        if not ctx.work.requeue_count:
            raise KeyError("x")

    item.run(handler)
    item.reply("go")
    item.run(after="10m")
    assert item.requeue().status == "done"

    assert outcomes(traces) == [(1, "waiting"), (1, "failed"), (2, "failed"), (3, "done")]
    assert len(traces.ids) == 1
    steps = [span.name for span in traces.all if span.name != "process job"]
    assert steps == ["step first", "step second", "step second"]
    assert errors(traces) == [
        ("step second", "unavailable"),
        ("process job", "unavailable"),
        ("process job", "KeyError"),
    ]
    assert dict(traces.one("step first").attributes) == {
        "worklane.work.id": item.id,
        "worklane.task": "job",
        "worklane.step.id": "first#1",
        "worklane.step.kind": "external_mutation",
        "worklane.step.try": 1,
    }


@pytest.mark.parametrize("first", [lambda ctx: None, lambda ctx: 1 / 0])
def test_a_trace_that_began_in_a_handler_with_no_steps_goes_on_after_a_requeue(item, traces, first):
    item.run(first)
    work = item.requeue(lambda ctx: None)
    assert traces.paths == ["process job", "process job > process job"]
    assert traces.ids == {work.to_json()["traceparent"].split("-")[1]}


@one_database
def test_children_are_under_the_span_that_made_them(ledger, traces):
    app = App()
    app.task("child")(lambda ctx, n: n)

    @app.task
    async def parent(ctx, _):
        with traces.span("fan out"):
            child = await ctx.spawn("child", 0)
        return await asyncio.gather(ctx.join(child), ctx.map("child", [1, 2]))

    with traces.span("request"):
        work = parent.submit(ledger, None)
    drain(app, ledger)
    assert ledger.get(work.work_id).result == [0, [1, 2]]
    assert [path for path in traces.paths if "child" in path or "step" in path] == [
        "request > process parent > fan out > process child",
        *["request > process parent > process child"] * 2,
    ]
    assert errors(traces) == []


@one_database
def test_the_users_spans_nest_in_a_plain_handler_and_its_threads(item, traces):
    def own(name):
        with traces.span(name):
            return name

    def with_a_pool():
        with ThreadPoolExecutor() as pool:
            pool.submit(own, "job").result()

    def handler(ctx):
        with traces.span("mine"), ThreadPoolExecutor() as pool:
            pool.submit(ctx.effect, "pooled", own, "a").result()
        worklane.step(own, name="timed", timeout="1m")("b")
        ctx.effect("outer", with_a_pool)
        bare = threading.Thread(target=ctx.effect, args=("bare", own, "c"))
        bare.start()
        bare.join()

    assert item.run(handler).status == "done"
    assert [path for path in traces.paths if "> step" in path.rpartition(" > ")[0]] == [
        "process job > mine > step pooled > a",
        "process job > step bare > c",
        "process job > step outer > job",
        "process job > step timed > b",
    ]


@one_database
def test_the_users_spans_nest_in_concurrent_async_handlers(ledger, traces):
    app, together = App(), asyncio.Barrier(4)

    def own(name):
        with traces.span(name):
            pass

    @worklane.step(kind="read", timeout="1m")
    async def look(name):
        with traces.span(f"in {name}"):
            await together.wait()
            await asyncio.get_running_loop().run_in_executor(None, own, "thread")

    async def branch(name):
        with traces.span(name):
            await look(name)

    @app.task
    async def job(ctx, names):
        await asyncio.gather(*map(branch, names))

    job.submit(ledger, ["a", "b"])
    job.submit(ledger, ["c", "d"])
    drain(app, ledger, concurrency=2)
    assert len(traces.ids) == 2
    assert [path for path in traces.paths if path.endswith("thread")] == [
        f"process job > {name} > step look > in {name} > thread" for name in "abcd"
    ]


@one_database
def test_a_wait_in_a_task_group_and_a_cancelled_read_are_no_errors(item, traces):
    async def handler(ctx):
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(ctx.effect("slow", asyncio.sleep, 60, kind="read"), 0.2)
        with traces.span("mine"):
            async with asyncio.TaskGroup() as group:
                group.create_task(ctx.wait_user("a"))
                group.create_task(ctx.sleep("1h"))

    assert item.run(handler).waiting
    assert (outcomes(traces), errors(traces)) == ([(1, "waiting")], [])


@one_database
def test_each_try_of_a_step_and_its_reconcile_have_a_span(item, traces):
    faults = [Failure("network"), ConnectionError()]

    def pay():
        raise faults.pop(0)

    retry = {"max_attempts": 3, "max_backoff_sec": 0.001}
    step = worklane.step(pay, kind="payment", retry=retry, reconcile=lambda: Happened(7))
    assert item.run(lambda ctx: step()).result == 7
    assert [span.attributes["worklane.step.try"] for span in traces.named("step pay")] == [1, 2]
    assert errors(traces) == [("step pay", "network"), ("step pay", "ConnectionError")]
    assert "process job > step pay > reconcile pay" in traces.paths


@one_database
def test_an_execution_whose_item_is_cancelled_is_not_called_released(item, traces):
    def handler(ctx):
        ctx.effect("cancel", partial(item.ledger.cancel, ctx.work.work_id))
        ctx.effect("more", int)

    assert item.run(handler).status == "cancelled"
    assert (outcomes(traces), errors(traces)) == ([(1, "lease_lost")], [])


@one_database
def test_an_unknown_effect_is_its_steps_error_and_the_item_waits(item, traces):
    item.run(lambda ctx: ctx.effect("pay", int, "x"))
    assert (outcomes(traces), errors(traces)) == ([(1, "waiting")], [("step pay", "ValueError")])


@one_database
def test_a_fault_that_worklane_finds_is_the_executions_error(item, traces):
    item.run(lambda ctx: (item.do(ctx, "old"), ctx.wait_user("go")))
    item.ledger.reply("go", True)
    item.run(lambda ctx: item.do(ctx, "new"))
    assert errors(traces) == [("process job", "replay_mismatch")]


def leaky(ctx):
    ctx.tool("look", lambda who, api_key: f"{who} again", "Alice", api_key="hunter2")
    ctx.llm("think", lambda messages: int("Alice"), messages=[{"role": "user", "content": "Alice"}])


@one_database
@pytest.mark.parametrize("switch", ["", "false", "NO_CONTENT", "EVENT_ONLY"])
def test_arguments_results_and_error_texts_stay_out(item, traces, switch, monkeypatch):
    monkeypatch.setenv("OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT", switch)
    assert "Alice" in item.run(leaky).summary
    assert len(traces.all) == 3
    assert "Alice" not in traces.text


@one_database
def test_content_that_is_asked_for_comes_without_credentials(item, traces, with_content):
    item.run(leaky)
    tool = traces.one("execute_tool look").attributes
    assert tool["gen_ai.tool.call.arguments"] == '{"who":"Alice","api_key":"[redacted]"}'
    assert tool["gen_ai.tool.call.result"] == '"Alice again"'
    assert "Alice" in traces.one("chat").status.description
    assert "Alice" in traces.one("process job").status.description


@one_database
def test_a_deploy_check_makes_no_span_not_even_the_handlers_own(
    cli, open_ledger, traces, monkeypatch
):
    app, ledger, calls = App(), open_ledger(clock=None), []

    @app.task
    def job(ctx, _):
        with traces.span("mine"):
            calls.append(ctx.effect("pay", str, 1))
        ctx.wait_user("go")

    job.submit(ledger, None)
    drain(app, ledger)
    monkeypatch.setattr("worklane.cli.commands.serve.replay.load_app", lambda _: app)
    assert cli("replay", "any:app").status == 0
    assert (calls, len(traces.all)) == (["1", "1"], 3)


@one_database
@pytest.mark.parametrize("fault", [RuntimeError, SystemExit])
@pytest.mark.parametrize(
    "broken",
    [
        "TracerProvider.get_tracer",
        "Tracer.start_span",
        "SynchronousMultiSpanProcessor.on_start",
        "SynchronousMultiSpanProcessor.on_end",
        "export.in_memory_span_exporter.InMemorySpanExporter.export",
        "Span.set_attributes",
        "Span.set_status",
        "Span.end",
    ],
)
def test_a_broken_sdk_fails_no_work(item, traces, broken, fault, monkeypatch, with_content):
    def raises(*_, **__):
        calls.append(1)
        raise fault

    calls = []
    monkeypatch.setattr(f"opentelemetry.sdk.trace.{broken}", raises)
    item.run(lambda ctx: (item.do(ctx, "pay"), item.flaky(ctx, "mail")))
    assert (item.run(after="10m").status, item.world) == ("done", ["pay", "mail"])
    assert calls


def test_a_disabled_sdk_stores_nothing(item, monkeypatch):
    monkeypatch.setenv("OTEL_SDK_DISABLED", "true")
    monkeypatch.setattr(trace, "_TRACER_PROVIDER", TracerProvider(shutdown_on_exit=False))
    assert item.run(lambda ctx: item.do(ctx, "pay")).trace_context is None


def test_a_flush_does_not_wait_for_an_exporter_that_is_stuck(traces, monkeypatch):
    began, over = threading.Event(), threading.Event()
    monkeypatch.setattr(spans, "_FLUSH_TIMEOUT", 0.01)
    monkeypatch.setattr(traces.provider, "force_flush", lambda: (began.set(), over.wait()))
    spans.flush()
    assert began.wait(30)
    over.set()
