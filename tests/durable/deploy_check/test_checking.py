"""The verdict on a deploy is what a worker then finds, and reaching it changes nothing."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

import worklane
from tests.support.contents import contents
from worklane import App, Failure, Happened, NotHappened, Runs, Settings
from worklane.cli.app import main
from worklane.durable.deploy_check import checking
from worklane.testing import drain


class Shop:
    """Deploys handlers that are written as words, such as "quote pay ask ship"."""

    def __init__(self, ledger, database, is_async):
        self.ledger, self.database, self.is_async, self.world = ledger, database, is_async, []
        self.id = ledger.create_work(task="job").work_id
        self.trouble, self.reconcile = {}, None

    def call(self, ctx, word):
        name, _, argument = word.partition("=")

        def act(*_):
            self.world.append(name)
            if self.trouble.get(name):
                raise self.trouble[name]

        async def awaited(*_):
            act()

        function = awaited if self.is_async else act
        if name.startswith("ask"):
            return ctx.wait_user(f"{name}:{ctx.work.work_id}", timeout="30d")
        if name == "bug":
            raise KeyError("order")
        if name == "exit":
            sys.exit(0)
        if name == "refuse":
            raise Failure("validation", "not wanted")
        if name == "note":
            return ctx.note("hello")
        if name == "spawn":
            return ctx.spawn("other")
        if name == "charge_was_pay":
            return worklane.step(function, name="charge", was="pay")(argument)
        kind = "read" if name in ("quote", "check") else "external_mutation"
        return ctx.effect(name, function, argument, kind=kind, reconcile=self.reconcile)

    def app(self, words):
        def chosen(ctx):
            for word in words.split():
                old, _, new = word.partition("|")
                yield new if new and ctx.patched("v2") else old

        def plain(ctx, _):
            for word in chosen(ctx):
                self.call(ctx, word)

        async def awaited(ctx, _):
            for word in chosen(ctx):
                await self.call(ctx, word)

        return app_of(awaited if self.is_async else plain)

    def work(self, code):
        drain(self.app(code) if isinstance(code, str) else code, self.ledger)
        return self.ledger.get(self.id)

    def check(self, code, *ids, skip=("other",)):
        app = self.app(code) if isinstance(code, str) else code
        before = contents(self.database), list(self.world)
        with checking.open_read_only(self.database.location, Settings()) as ledger:
            found = checking.DeployCheck(app, ledger, 20).run(ids, skip, lambda *_: None)
        assert (contents(self.database), self.world) == before
        return found[0] if found else None

    def answer(self):
        self.ledger.reply(f"ask:{self.id}", True)


def app_of(handler, name="job"):
    app = App()
    app.task(name)(handler)
    return app


@pytest.fixture(params=["plain", "async"])
def shop(request, ledger, database):
    return Shop(ledger, database, request.param == "async")


@pytest.fixture
def one_shop(ledger, database):
    return Shop(ledger, database, False)


OLD = "quote pay mail ask ship"
MISMATCH = "replay_mismatch"


@pytest.mark.parametrize(
    ("new", "verdict", "says", "worker_finds"),
    [
        (OLD, "ok", "up to @wait:ask", None),
        ("quote pay mail ask pack spawn ship", "ok", "", None),
        ("pay mail ask ship", "ok", "", None),
        ("note quote pay mail ask ship", "ok", "", None),
        ("quote mail pay ask ship", "ok", "", None),
        ("quote charge_was_pay mail ask ship", "ok", "", None),
        ("quote pay|charge mail ask ship", "ok", "", None),
        ("quote charge mail ask ship", "breaks", "was='pay'", MISMATCH),
        ("quote reserve pay mail ask ship", "breaks", "ctx.patched", MISMATCH),
        ("quote spawn pay mail ask ship", "breaks", "--go-on", MISMATCH),
        ("quote pay=2 mail ask ship", "breaks", "other arguments", MISMATCH),
        ("quote=2 pay mail ask ship", "breaks", "other arguments", MISMATCH),
        ("quote bug pay mail ask ship", "breaks", "test_checking.py", "unclassified"),
        ("quote exit pay mail ask ship", "breaks", "SystemExit", "unclassified"),
        ("quote refuse pay mail ask ship", "breaks", "before it reaches pay#1", "validation"),
        ("quote mail ask ship", "at_risk", "'pay#1' --go-on", MISMATCH),
        ("quote pay ask ship", "at_risk", "mail#1", MISMATCH),
        ("quote pay ask mail ship", "at_risk", "unless the handler reaches that first", None),
        ("quote check pay mail ask ship", "unknown", "stops at check#1", None),
        ("quote pay", "unknown", "returns before it reaches mail#1, @wait:ask", None),
        ("quote check charge mail ask ship", "unknown", "reaches pay#1, mail#1", MISMATCH),
    ],
)
def test_the_verdict_is_what_a_worker_finds(shop, new, verdict, says, worker_finds):
    shop.work(OLD)
    found = shop.check(new)
    assert (found.verdict, found.status) == (verdict, "waiting_user")
    assert says in found.reason
    shop.answer()
    work = shop.work(new)
    assert (work.status, work.error_class) == ("failed" if worker_finds else "done", worker_finds)
    if verdict == "breaks":
        assert found.error_class == work.error_class
        assert work.summary in found.reason


def test_an_answered_wait_lets_the_replay_go_further(shop):
    shop.work(OLD)
    shop.answer()
    assert shop.check(OLD).reason == "it replays up to ship#1"
    assert shop.check("quote mail ask ship").verdict == "breaks"
    assert shop.check("quote pay mail ask bug").verdict == "breaks"
    assert shop.check("quote pay mail ask refuse").verdict == "unknown"
    assert shop.check("quote pay mail ask").reason == "it returns"


def test_a_question_that_is_no_longer_asked_is_reported(one_shop):
    one_shop.work(OLD)
    found = one_shop.check("quote pay mail ship")
    assert found.verdict == "unknown"
    assert "stops at ship#1" in found.reason and "@wait:ask" in found.reason


def test_the_way_out_that_it_names_works(one_shop):
    one_shop.work(OLD)
    assert main(
        ["resolve", one_shop.id, "pay#1", "--go-on", "--db", one_shop.database.location]
    ) == 0  # fmt: skip
    assert one_shop.check("quote mail ask ship").verdict == "ok"


def test_a_running_item_is_replayed_up_to_its_step_in_flight(shop):
    found = []

    def handler(ctx, _):
        shop.is_async, was_async = False, shop.is_async
        shop.call(ctx, "pay")
        shop.is_async = was_async
        ctx.effect("mail", look, "")

    def look(_):
        with ThreadPoolExecutor(1) as pool:
            found.extend(pool.map(shop.check, ["pay mail", "charge mail", "pay post"]))

    assert shop.work(app_of(handler)).status == "done"
    assert {each.status for each in found} == {"running"}
    assert [each.verdict for each in found] == ["ok", "breaks", "at_risk"]


@pytest.mark.parametrize(("verdict", "ends"), [(Happened(), "failed"), (NotHappened(), "done")])
def test_an_unknown_effect_is_not_reconciled(shop, verdict, ends):
    shop.trouble = {"pay": TimeoutError()}
    assert shop.work("pay ship").waiting_purpose == "effect"
    shop.reconcile = shop.world.append
    assert shop.check("pay ship").verdict == "ok"
    assert shop.check("bug pay ship").verdict == "breaks"
    assert shop.check("charge ship").verdict == "at_risk"
    Runs(shop.ledger).resolve(shop.id, "pay", verdict)
    assert shop.work("charge ship").status == ends


def test_a_step_that_will_be_retried_is_not_run(shop):
    shop.trouble = {"mail": Failure("unavailable", "503")}
    assert shop.work("pay mail").status == "retry_scheduled"
    assert shop.check("pay mail").reason == "it replays up to mail#1"


def test_an_error_that_the_old_code_raised_too_is_no_break(one_shop):
    assert one_shop.work("pay bug").status == "failed"
    assert one_shop.check("pay bug", one_shop.id).verdict == "ok"
    assert one_shop.check("bug pay", one_shop.id).verdict == "breaks"


def test_a_failed_child_is_no_break(one_shop):
    app = app_of(lambda ctx, _: ctx.join(ctx.spawn("other")))
    one_shop.work(app)
    assert "up to @join" in one_shop.check(app).reason
    one_shop.ledger.claim(owner="me", task="other").fail("validation")
    found = one_shop.check(app)
    assert found.verdict == "ok" and "got from a step" in found.reason


def test_a_finished_item_is_replayed_only_by_name(shop):
    shop.work("quote pay")
    assert shop.check("quote charge") is None
    assert shop.check("quote pay", shop.id[:12]).verdict == "ok"
    assert shop.check("quote charge", shop.id).verdict == "breaks"


def test_the_handler_of_a_new_item_is_called_only_by_name(one_shop):
    no_steps = app_of(lambda ctx, _: one_shop.world.append("the whole job"))
    assert one_shop.check(no_steps).verdict == "ok"
    assert one_shop.check("pay", one_shop.id).reason == "it replays up to pay#1"
    assert one_shop.check("bug", one_shop.id).verdict == "breaks"


def test_an_item_whose_task_has_gone_is_left_for_ever(one_shop):
    renamed = app_of(lambda ctx, _: None, "job_v2")
    assert one_shop.check(renamed).verdict == "unknown"
    one_shop.work(OLD)
    one_shop.answer()
    assert one_shop.check(renamed).verdict == "breaks"
    assert one_shop.check(renamed, skip=["job"]) is None
    assert one_shop.work(renamed).status == "queued"


def test_other_branches_replay_past_a_step_that_is_not_run(one_shop, short_stall_timeout):
    def branches(*each):
        async def branch(ctx, words):
            for word in words.split():
                await one_shop.call(ctx, word)

        async def handler(ctx, _):
            await asyncio.gather(*(branch(ctx, words) for words in each))

        return app_of(handler)

    one_shop.work(branches("pay", "quote mail ask"))
    assert one_shop.check(branches("check", "pay", "quote mail ask")).verdict == "ok"
    assert one_shop.check(branches("check", "pay", "quote mail=2 ask")).verdict == "breaks"
    late = branches("check pay", "quote mail ship ask")
    assert one_shop.check(late).verdict == "unknown"
    one_shop.answer()
    assert one_shop.work(late).status == "done"


def test_steps_in_threads_and_in_finally_blocks_are_not_run(one_shop):
    def handler(ctx, _):
        try:
            with ThreadPoolExecutor() as pool:
                list(pool.map(lambda word: one_shop.call(ctx, word), ["pay", "quote"]))
        finally:
            one_shop.call(ctx, "mail")

    assert one_shop.check(app_of(handler), one_shop.id).verdict == "ok"


def test_no_checkpoint_key_is_needed(one_shop, monkeypatch):
    monkeypatch.setenv("WORKLANE_CHECKPOINT_KEY", "a key that CI does not have")
    one_shop.work(OLD)
    monkeypatch.delenv("WORKLANE_CHECKPOINT_KEY")
    assert one_shop.check(OLD).verdict == "ok"
    assert one_shop.check("quote charge").verdict == "breaks"


def test_the_store_drops_any_write(one_shop, database):
    before = contents(database)
    with checking.open_read_only(database.location, Settings()) as ledger:
        ledger._store.write(lambda tx: pytest.fail("a write was run"))
        ledger._store.write_single(lambda tx: pytest.fail("a write was run"))
        ledger._store.write_urgent(lambda tx: pytest.fail("a write was run"), 1)
    assert contents(database) == before


@dataclass
class Receipt:
    number: int


def test_a_value_whose_class_has_gone_is_a_break(one_shop, monkeypatch):
    app = app_of(lambda ctx, _: [ctx.effect("pay", lambda: Receipt(1)), one_shop.call(ctx, "ask")])
    one_shop.work(app)
    assert one_shop.check(app).verdict == "ok"
    monkeypatch.delitem(globals(), "Receipt")
    found = one_shop.check(app)
    assert found.verdict == "breaks" and "Receipt" in found.reason
    one_shop.answer()
    assert one_shop.work(app).summary == found.reason


def test_a_new_items_payload_must_fit_the_handler(one_shop):
    def handler(ctx, receipt: Receipt): ...

    one_shop.ledger.cancel(one_shop.id)
    one_shop.id = one_shop.ledger.create_work(task="job", payload={"total": 1}).work_id
    found = one_shop.check(app_of(handler))
    assert (found.verdict, found.reason) == ("breaks", one_shop.work(app_of(handler)).summary)


def test_a_message_that_the_replay_gets_stays_unread(one_shop):
    app = app_of(lambda ctx, _: ctx.effect("answer", one_shop.world.append, ctx.receive()))
    one_shop.work(app)
    one_shop.ledger.send(one_shop.id, "hello")
    assert one_shop.check(app).reason == "it replays up to answer#1"
    one_shop.work(app)
    assert one_shop.world == ["hello"]
