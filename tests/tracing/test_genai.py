"""The spans of model and tool steps, with the real clients on a scripted model."""

import json

import pytest
from opentelemetry.trace import SpanKind

import worklane
from examples.scripted_model import ScriptedModel
from tests.support import refund_agents
from tests.support.model_apis import real_client
from worklane.adapters.frameworks.tools import call_tool
from worklane.durable.values import arguments
from worklane.model.agent.roles import ModelCall, ToolCall, acting_as
from worklane.testing import drain

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

PROVIDERS = {"chat": "openai", "messages": "anthropic"}
REPLY = {"model": "m-1", "usage": {"input_tokens": 10, "output_tokens": 5}}


@pytest.fixture(scope="module")
def model():
    with ScriptedModel() as server:
        yield server
        server.shutdown()


def create(url, api):
    client = real_client(url, api)
    return (client.messages if api == "messages" else client.chat.completions).create


def starting(prefix, span):
    found = span.attributes.items()
    return {name.removeprefix(prefix): value for name, value in found if name.startswith(prefix)}


@pytest.mark.parametrize("agent", refund_agents.AGENTS, ids=str)
def test_a_clients_call_is_a_chat_span_with_its_usage_and_no_content(
    agent, model, open_ledger, traces, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    ledger = open_ledger({"prices": {"scripted": {"input": 10, "output": 10}}})
    ledger.create_work(task=agent.task, payload=[81, agent.api, agent.stream])
    drain(refund_agents.build_app(model.url), ledger)

    first, _ = traces.named("chat scripted")
    assert first.kind is SpanKind.CLIENT
    assert starting("gen_ai.", first).items() >= {
        ("operation.name", "chat"),
        ("provider.name", PROVIDERS[agent.api]),
        ("request.model", "scripted"),
        ("response.model", "scripted"),
        ("usage.input_tokens", 900),
        ("usage.output_tokens", 100),
    }
    assert starting("worklane.usage.", first) == {"tokens": 1000, "usd": 0.01}
    assert "refund" not in traces.text


@pytest.mark.parametrize("api", PROVIDERS)
def test_a_model_call_in_the_users_own_function_is_known_by_its_reply(api, model, item, traces):
    @worklane.step(kind="read")
    def think():
        return create(model.url, api)(**refund_agents.request(81, api, False))

    item.run(lambda ctx: think().id)
    found = starting("gen_ai.", traces.one("chat scripted"))
    assert found["provider.name"] == PROVIDERS[api]
    assert found["response.id"] == item.ledger.get(item.id).result
    assert found["response.finish_reasons"] == ("tool_calls" if api == "chat" else "tool_use",)


@pytest.mark.parametrize(("api", "name"), [("responses", "chat"), ("embeddings", "embeddings")])
def test_a_model_call_that_fails_is_still_named_for_its_model(api, name, item, traces):
    with ScriptedModel() as silent:  # it does not speak these two, and hangs up
        silent.handle_error = lambda *_: None
        ask = worklane.step(getattr(real_client(silent.url, api), api).create, kind="read")
        item.run(lambda ctx: ask(model="scripted", input="hello"))
        silent.shutdown()
    found = traces.one(f"{name} scripted").attributes
    assert found["error.type"] == "openai.APIConnectionError"
    assert (found["worklane.error_class"], found["gen_ai.provider.name"]) == ("network", "openai")


@pytest.mark.parametrize("api", PROVIDERS)
def test_messages_that_are_asked_for_have_the_conventions_shape(
    api, model, item, traces, with_content
):
    asked = refund_agents.request(81, api, False)
    item.run(lambda ctx: ctx.llm("think", create(model.url, api), **asked).id)
    found = starting("gen_ai.", traces.one("chat scripted"))
    assert json.loads(found["input.messages"]) == [
        {"role": "user", "parts": [{"type": "text", "content": "Please refund order 81."}]}
    ]
    (reply,) = json.loads(found["output.messages"])
    text, call = reply["parts"]
    assert (reply["role"], text["content"][:10]) == ("assistant", "I will ask")
    assert (call["type"], call["id"], call["name"]) == ("tool_call", "call_1", "refund")


def test_what_ctx_spend_counts_is_on_the_span_around_it_once(item, traces):
    cached = {"cache_read_input_tokens": 100, "cache_creation_input_tokens": 20}

    def think(ctx):
        ctx.spend(REPLY)
        ctx.spend({**REPLY, "usage": REPLY["usage"] | cached})
        return {"id": "a customer's"}

    def handler(ctx):
        ctx.effect("think", lambda: think(ctx), kind="read")
        ctx.effect("search", lambda: ctx.spend(usd=0.5) or None)
        ctx.spend(tokens=7)
        ctx.wait_user("go")

    item.run(handler)
    item.reply("go")
    assert starting("gen_ai.usage.", traces.one("chat m-1")) == {
        "input_tokens": 140,
        "output_tokens": 10,
        "cache_read.input_tokens": 100,
        "cache_write.input_tokens": 20,
    }
    assert starting("worklane.usage.", traces.one("step search")) == {"usd": 0.5}
    executions = traces.named("process job")
    assert [starting("worklane.usage.", span) for span in executions] == [{"tokens": 7}, {}]
    assert "customer" not in traces.text


def test_a_step_that_only_passes_a_reply_on_is_no_model_call(item, traces):
    item.run(lambda ctx: ctx.effect("check", lambda reply: reply, ctx.llm("a", REPLY.copy)))
    assert [span.name for span in traces.all] == ["chat m-1", "step check", "process job"]


def test_an_adapters_roles_name_the_spans(item, traces, with_content, monkeypatch):
    class RunContext(dict):
        pass

    async def invoke():
        return REPLY.copy()  # a tool stays a tool, even if it asks a model

    async def handler(ctx):
        with acting_as(ModelCall("m", "mistral_ai")):
            thinking = ctx.llm("model", REPLY.copy)
        await thinking
        await call_tool(
            ToolCall("refund", "call_1"), invoke, kind="external_mutation", function=None,
            arguments={"order": 81}, run_context=RunContext(user="Alice"),
        )  # fmt: skip

    monkeypatch.setitem(arguments._state_of, RunContext, lambda _: {})
    assert item.run(handler).status == "done"
    assert starting("gen_ai.", traces.one("chat m")).items() >= {
        ("provider.name", "mistral_ai"),
        ("request.model", "m"),
        ("response.model", "m-1"),
    }
    assert starting("gen_ai.", traces.one("execute_tool refund")).items() >= {
        ("operation.name", "execute_tool"),
        ("tool.name", "refund"),
        ("tool.call.id", "call_1"),
        ("tool.call.arguments", '{"order":81}'),
        ("usage.input_tokens", 10),
    }
    assert "Alice" not in traces.text
