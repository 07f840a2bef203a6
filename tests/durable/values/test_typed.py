import hashlib
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import TypedDict

import anthropic
import openai
import pytest

from tests.support import typed_values
from tests.support.tampering import edit
from tests.support.typed_values import Box, Colour, Level, Order, Ticket
from worklane import App, Happened, InvalidInput, UnreadableValue
from worklane.durable.runs.api import Runs
from worklane.durable.values.arguments import fingerprint
from worklane.model.input import values
from worklane.testing import drain

NOON = datetime(2026, 5, 1, 12, tzinfo=UTC)


def run(ledger, handler, payload=None):
    app = App()
    work_id = app.task("typed")(handler).submit(ledger, payload).work_id
    drain(app, ledger)
    return app, ledger.get(work_id)


def test_a_replay_gets_the_value_that_the_first_run_got(item):
    seen = []

    def handler(ctx):
        seen.append(ctx.llm("ask", lambda: [Ticket(text="hi"), 0.5, float("-inf")]))
        ctx.effect("file", item.world.append, seen[-1][0])
        return ctx.wait_user("ok"), seen[-1][2]

    item.run(handler)
    work = item.reply("ok", Order(Decimal("1.50")))
    assert seen[0] == seen[1]
    assert item.world == [seen[0][0]]
    assert work.result == item.ledger.result(item.id) == (Order(Decimal("1.50")), float("-inf"))
    assert work.to_json()["result"][1] == "-Infinity"
    assert Runs(item.ledger).verify(item.id).valid


def test_a_reply_that_comes_early_keeps_its_type(item):
    item.ledger.reply("ok", NOON)
    assert item.run(lambda ctx: ctx.wait_user("ok").year).result == 2026


def test_a_child_gets_and_gives_typed_values(ledger):
    app = App()

    @app.task
    async def price(ctx, order):
        return Box(order.total * 2)

    @app.task
    def parent(ctx, _):
        return ctx.join(ctx.spawn(price, Order(Decimal(2)))).content

    work_id = parent.submit(ledger).work_id
    drain(app, ledger)
    assert repr(ledger.result(work_id)) == "Decimal('4')"


def test_a_class_that_has_gone_stops_the_item_and_loses_nothing(item, monkeypatch):
    def handler(ctx):
        try:
            box = ctx.effect("pay", lambda: item.world.append("paid") or Box(7), kind="payment")
        except Exception:
            return item.do(ctx, "refund")
        ctx.wait_user("ok")
        return box.content

    item.run(handler)
    with monkeypatch.context() as deployed:
        deployed.delattr(typed_values, "Box")
        work = item.reply("ok")
    assert (work.status, work.error_class) == ("failed", "misconfigured")
    assert "the step pay#1 holds a tests.support.typed_values.Box" in work.summary
    assert (item.requeue().result, item.world) == (7, ["paid"])


def test_without_the_class_a_result_is_refused_but_the_item_can_be_read(ledger, monkeypatch):
    _, work = run(ledger, lambda ctx, box: box, Box(1))
    monkeypatch.delattr(typed_values, "Box")
    assert work.payload == work.result == {"content": 1}
    with pytest.raises(UnreadableValue, match=f"the result of {work.work_id} holds a .*Box"):
        ledger.result(work.work_id)


@pytest.mark.parametrize("given", [Order(Decimal("2.5")), {"total": "2.5"}])
def test_a_verdict_may_be_typed_or_the_json_of_what_the_step_returns(item, given):
    def pay() -> Order:
        raise TimeoutError

    item.run(lambda ctx: ctx.effect("pay", pay, kind="payment").total)
    Runs(item.ledger).resolve(item.id, "pay", Happened(given))
    assert item.run().result == Decimal("2.5")


def test_reconcile_may_give_a_typed_value(item):
    def handler(ctx):
        return ctx.effect("pay", lambda: 1 / 0, reconcile=lambda: Happened(Box(NOON))).content

    assert item.run(handler).result == NOON


def test_changes_to_arguments_are_replayed_in_and_around_records(item):
    seen = []

    def work_on(messages, order, ticket):
        messages.append(Ticket(text="reply", level=Level.HIGH))
        messages[0].text = "edited"
        order.lines.append(Colour.RED)
        order.tags ^= {"new", "old"}
        order.paid_at = ticket.due = datetime.now(UTC)

    def handler(ctx):
        messages = [ctx.llm("first", lambda: Ticket(text="a"))]
        order, ticket = Order(Decimal(1), tags={"old"}), messages[0].model_copy()
        ctx.effect("work", work_on, messages, order, ticket)
        seen.append(repr((messages, order, ticket.model_dump(exclude_unset=True))))
        ctx.wait_user("ok")

    item.run(handler)
    assert item.reply("ok").status == "done"
    assert seen[0] == seen[1]


def test_a_change_whose_class_has_gone_stops_the_item(item, monkeypatch):
    def handler(ctx):
        ctx.effect("add", lambda found: found.append(Box(1)), found := [])
        ctx.wait_user("ok")
        return len(found)

    item.run(handler)
    with monkeypatch.context() as deployed:
        deployed.delattr(typed_values, "Box")
        assert "step add#1 made to its arguments holds a" in item.reply("ok").summary
    assert item.requeue().result == 1


def test_a_person_sees_typed_arguments_without_their_secrets(item):
    @dataclass
    class Card:
        password: str
        photo: bytes
        limit: Decimal

    item.run(lambda ctx: ctx.effect("pay", lambda card: 1, Card("hunter2", b"12", Decimal(5))))
    [step] = Runs(item.ledger).effects(item.id)
    assert step.arguments == {"card": {"password": "[redacted]", "photo": "2 bytes", "limit": "5"}}


def test_plain_arguments_hash_as_they_always_did():
    text = '[[{"1": [2], "b": Infinity}, "red"], {}]'
    arguments = [({"b": float("inf"), 1: (2,)}, Colour.RED), {}]
    assert fingerprint("s", arguments) == hashlib.sha256(text.encode()).hexdigest()[:32]


@pytest.mark.parametrize(
    "value", [{9: 0, 10: 1}, [({"a": {2.5: 0, 10.5: 1}},)], {"\ud83d\ude00": 0, "\uffff": 1}]
)
def test_arguments_hash_like_their_replayed_copy_whatever_their_keys(value):
    assert fingerprint("s", value) == fingerprint("s", json.loads(json.dumps(value)))


def test_typed_arguments_hash_alike_in_every_process_and_differ_by_value():
    script = """
from dataclasses import make_dataclass
from worklane.durable.values.arguments import fingerprint
print(fingerprint("s", make_dataclass("It", ["tags", ("new", int, 0)])(set("abcdef"))))"""
    env = os.environ | {"PYTHONHASHSEED": "1"}
    there = subprocess.check_output([sys.executable, "-c", script], text=True, env=env).strip()

    @dataclass
    class It:
        tags: set

    assert fingerprint("s", It(set("fedcba"))) == there != fingerprint("s", It(set("abcde")))


class TestPayloads:
    def test_plain_json_becomes_what_the_annotation_says_and_stays_so_on_replay(self, ledger):
        seen = []

        def handler(ctx, ticket: Ticket):
            seen.append(ticket.model_copy())
            ticket.text += "!"
            ctx.wait_user("ok")

        app, work = run(ledger, handler, {"text": "hi", "level": 2, "due": "2026-05-01T12:00Z"})
        ledger.reply("ok")
        drain(app, ledger)
        assert seen == [Ticket(text="hi", level=Level.HIGH, due=NOON, id=seen[0].id)] * 2
        assert Runs(ledger).verify(work.work_id).valid

    def test_dataclasses_are_built_inside_containers(self, ledger):
        def handler(ctx, orders: "dict[int, list[Order]]"):
            return orders

        _, work = run(ledger, handler, {"7": [{"total": 1.1, "tags": ["a"], "paid_at": None}]})
        assert work.result == {7: [Order(Decimal("1.1"), tags={"a"})]}
        assert Runs(ledger).verify(work.work_id).valid

    @pytest.mark.parametrize(
        ("annotation", "payload"),
        [
            (int, "1"),
            (tuple[int, int], [1, 2]),
            (Colour, "red"),
            (TypedDict("Given", {"n": int}), {"m": 1}),
            (Ticket | dict, {"text": "hi"}),
            ("OnlyForTypeCheckers", {"text": "hi"}),
            (Ticket, None),
        ],
    )
    def test_an_annotation_that_json_can_meet_changes_nothing(self, ledger, annotation, payload):
        def handler(ctx, given):
            return repr(given)

        handler.__annotations__["given"] = annotation
        assert run(ledger, handler, payload)[1].result == repr(payload)

    def test_one_that_does_not_fit_fails_before_the_handler_runs(self, ledger):
        def handler(ctx, order: Order):
            raise AssertionError

        _, work = run(ledger, handler, {"total": "1", "lines": [2]})
        assert (work.status, work.error_class) == ("failed", "validation")
        assert "payload.lines[0] must be str, not int" in work.summary

    def test_the_submitter_may_use_a_class_of_its_own(self, ledger):
        @dataclass
        class Mine:
            text: str
            due: datetime

        def handler(ctx, ticket: Ticket):
            return type(ticket).__name__, ticket.due

        assert run(ledger, handler, Mine("hi", NOON))[1].result == ("Ticket", NOON)

    def test_a_seal_covers_the_types(self, ledger):
        _, work = run(ledger, lambda ctx, total: ctx.note("seen"), Decimal(1))
        edit(ledger, "UPDATE runtime_work SET payload_types_json = NULL")
        assert not Runs(ledger).verify(work.work_id).valid


SHOP = """
import dataclasses, sys, worklane
app = worklane.App()

@dataclasses.dataclass
class Item:
    n: int

@app.task
def double(ctx, item):
    assert isinstance(item, Item)
    return Item(item.n * 2)

if __name__ == "__main__":
    with worklane.Ledger(sys.argv[1]) as ledger:
        work = double.submit(ledger, Item(2))
        print(ledger.result(work.work_id, timeout=60) == Item(4))
"""


def test_a_script_and_a_worker_that_imports_it_share_its_classes(sqlite, spawn, tmp_path):
    (tmp_path / "shop.py").write_text(SHOP)
    script = spawn(sys.executable, "shop.py", sqlite.location, cwd=tmp_path, stdout=subprocess.PIPE)
    worker = sys.executable, "-m", "worklane", "worker", "shop:app", "--db", sqlite.location
    spawn(*worker, cwd=tmp_path)
    assert script.communicate()[0] == "True\n"


CALL = {"id": "t1", "type": "function", "function": {"name": "f", "arguments": "{}"}}
SAID = {"role": "assistant", "content": None, "tool_calls": [CALL], "unheard_of": {"a": [1]}}
BLOCKS = [{"type": "text", "text": "hi"}, {"type": "tool_use", "id": "t", "name": "f", "input": {}}]


@pytest.mark.parametrize("library", [openai, anthropic])
def test_a_model_clients_reply_is_replayed_and_sent_back_as_it_came(job, library):
    http, sent, replies = sys.modules[library.DefaultHttpxClient.__mro__[1].__module__], [], []

    def answer(request):
        sent.append(json.loads(request.content)["messages"])
        body = {"id": "1", "choices": [{"message": SAID}], "role": "assistant", "content": BLOCKS}
        return http.Response(200, json=body, headers={"x-request-id": "r", "request-id": "r"})

    mock = library.DefaultHttpxClient(transport=http.MockTransport(answer), trust_env=False)
    options = {"base_url": "http://127.0.0.1", "api_key": "-", "http_client": mock}
    if library is openai:
        create = openai.OpenAI(**options).chat.completions.create
    else:
        create = anthropic.Anthropic(**options, open_telemetry=False).messages.create

    def handler(ctx):
        ask = {"model": "m", "max_tokens": 1, "tools": library.omit}
        replies.append(reply := ctx.llm("ask", create, messages=[], **ask))
        ctx.wait_user("ok")
        said = reply.choices[0].message if library is openai else {"content": reply.content}
        ctx.llm("ask", create, messages=[said], **ask)

    job.execute(handler)
    job.ledger.reply("ok")
    assert job.execute(handler).status == "done"
    assert sent == [[], [SAID if library is openai else {"content": BLOCKS}]]
    assert replies[0] == replies[1]
    assert replies[1]._request_id == "r"


def test_a_number_that_a_person_writes_never_becomes_infinity():
    with pytest.raises(InvalidInput, match="1e999 is too large a number"):
        values.parse_json("[1e999]", "--payload")
