"""Provides one item whose handler runs real agents against a model on loopback."""

import inspect
import time

import agents
import pytest

from tests.durable.conftest import no_stall_timeout  # noqa: F401
from tests.support import tool_model
from tests.support.model_apis import real_client
from worklane import App, Ledger, Runs
from worklane.cli import app
from worklane.testing import ManualClock, drain, sweep

agents.set_tracing_disabled(True)


@pytest.fixture
def model(monkeypatch):
    """A model's name leads here too, through the SDK's default client."""
    with tool_model.serving() as server:
        server.client = real_client(server.url, "responses", "Async")
        monkeypatch.setattr(agents.models._openai_shared, "_default_openai_client", server.client)
        yield server


@pytest.fixture
def clock():
    return ManualClock(time.time())  # as `cli` goes by the real one


@pytest.fixture
def ledger(sqlite, clock):
    """The adapter has no SQL. The crash test covers both databases."""
    with Ledger(sqlite.location, clock=clock) as ledger:
        yield ledger


class Shop:
    def __init__(self, ledger, clock):
        self.ledger, self.clock, self.paid = ledger, clock, []

    def start(self, handler, **policy):
        self.deploy(handler)
        self.id = self.ledger.create_work(task="job", policy=policy).work_id
        return self.go_on()

    def deploy(self, handler):
        async def awaited(ctx, _):
            return await handler(ctx)

        self.app = App()
        is_async = inspect.iscoroutinefunction(handler)
        self.app.task("job")(awaited if is_async else lambda ctx, _: handler(ctx))

    def ask(self, agent, text="refund order 81", policy=None, **options):
        """Run the agent. Then sleep, so that the result is that of a replay."""

        async def handler(ctx):
            first = await agents.Runner.run(agent, text, **options)
            await ctx.sleep(1)
            return first.final_output

        self.start(handler, **policy or {})
        return self.go_on(2)

    def go_on(self, after=0):
        self.clock.advance(after)
        sweep(self.ledger)
        drain(self.app, self.ledger)
        return self.ledger.get(self.id)

    def finish(self):
        self.go_on()
        return self.go_on(2)

    def answer(self, approved):
        self.ledger.reply(self.waits[0].ref, approved)
        return self.finish()

    @property
    def waits(self):
        return self.ledger._open_waits(self.id)

    @property
    def unknown(self):
        return [each for each in Runs(self.ledger).effects(self.id) if each.state == "unknown"]

    def refund(self, error=None, **options):
        """A tool that pays, and then raises `error` the first time."""

        def refund(order: int) -> str:
            self.paid.append(order)
            if error and len(self.paid) == 1:
                raise error
            return f"receipt-{order}"

        return agents.function_tool(refund, **options)


@pytest.fixture
def shop(ledger, clock, model, no_stall_timeout):  # noqa: F811
    model.scripts["shop"] = [[("refund", {"order": 81})]]
    return Shop(ledger, clock)


@pytest.fixture
def cli(sqlite, monkeypatch, capsys):
    monkeypatch.setenv("WORKLANE_DB", sqlite.location)

    def run(*words):
        status, printed = app.main(list(words)), capsys.readouterr()
        assert status == 0, printed
        return printed.out

    return run
