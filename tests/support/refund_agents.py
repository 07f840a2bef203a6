"""Agents that ask a real model client, pay, and ask again."""

import json
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import worklane
from examples.scripted_model import ScriptedModel
from tests.support.model_apis import real_client
from worklane.testing import drain, memory_ledger


class Agent(NamedTuple):
    task: str
    api: str
    stream: bool


AGENTS = [Agent(*each) for each in product(("plain", "async"), ("chat", "messages"), (False, True))]
BANK = Path("bank.log")


def pay(order):
    with BANK.open("a") as bank:
        bank.write(f"{order}\n")
    return f"receipt-{order}"


def payments(order):
    return BANK.read_text().split().count(str(order))


def find_payment(order):
    return worklane.Happened(f"receipt-{order}") if payments(order) else worklane.NotHappened()


def read(reply, api, stream):
    """A reply's text, and its tool call's arguments. It needs the client's classes, not dicts."""
    if stream and api == "chat":
        deltas = [choice.delta for chunk in reply for choice in chunk.choices]
        text = "".join(delta.content or "" for delta in deltas)
        calls = [call.function.arguments for delta in deltas for call in delta.tool_calls or ()]
    elif stream:
        deltas = [event.delta for event in reply if event.type == "content_block_delta"]
        text = "".join(delta.text for delta in deltas if delta.type == "text_delta")
        calls = [delta.partial_json for delta in deltas if delta.type == "input_json_delta"]
    elif api == "chat":
        message = reply.choices[0].message
        text, calls = message.content, [c.function.arguments for c in message.tool_calls or ()]
    else:
        text, calls = reply.content[0].text, [json.dumps(call.input) for call in reply.content[1:]]
    return text, json.loads("".join(calls) or "{}")


def request(order, api, stream, receipt=None):
    messages = [{"role": "user", "content": f"Please refund order {order}."}]
    if receipt and api == "chat":
        messages.append({"role": "tool", "content": receipt})
    elif receipt:
        messages.append({"role": "user", "content": [{"type": "tool_result", "content": receipt}]})
    more = {"stream_options": {"include_usage": True}} if stream and api == "chat" else {}
    return {"model": "scripted", "max_tokens": 100, "messages": messages, "stream": stream, **more}


def build_app(url):
    """The tasks `plain` and `async`. Their payload is `[order, api, stream]`."""
    # The budget is exact, so a call that was counted twice would leave the item waiting.
    app, policy = worklane.App(), {"lease_ttl": "5m", "budget": {"tokens": 2_000}}
    payment = {"kind": "payment", "reconcile": find_payment}

    @cache
    def create(api, prefix=""):
        client = real_client(url, api, prefix)
        return (client.messages if api == "messages" else client.chat.completions).create

    @app.task("plain", **policy)
    def plain(ctx, case):
        _, api, stream = case
        first, arguments = read(ctx.llm("think", create(api), **request(*case)), api, stream)
        receipt = ctx.effect("pay", pay, **arguments, **payment)
        ctx.emit("[paid]")
        reply = ctx.llm("think", create(api), **request(*case, receipt))
        return [first, read(reply, api, stream)[0]]

    @app.task("async", **policy)
    async def concurrent(ctx, case):
        _, api, stream = case
        reply = await ctx.llm("think", create(api, "Async"), **request(*case))
        first, arguments = read(reply, api, stream)
        receipt = await ctx.effect("pay", pay, **arguments, **payment)
        ctx.emit("[paid]")
        reply = await ctx.llm("think", create(api, "Async"), **request(*case, receipt))
        return [first, read(reply, api, stream)[0]]

    return app


def warm_up():
    """Run each agent once, because the clients build their classes on first use."""
    with ScriptedModel() as model, memory_ledger() as ledger:
        for task, api, stream in AGENTS:
            ledger.create_work(task=task, payload=[0, api, stream])
        drain(build_app(model.url), ledger)
        model.shutdown()
