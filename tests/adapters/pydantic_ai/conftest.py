"""Provides an item whose handler runs a pydantic-ai agent against a mock model server."""

import pytest
from pydantic_ai import Agent

from tests.support.pydantic_models import PromptedModel, model_at
from tests.support.tool_model import serving
from worklane import App, Runs
from worklane.adapters.pydantic_ai import WorklaneDurability
from worklane.durable.replay import sequencer
from worklane.testing import drain, sweep


class Shop:
    """`world` is for tools to add to. The handler is plain if `plain` is set."""

    def __init__(self, ledger, clock, server):
        self.ledger, self.clock, self.server = ledger, clock, server
        self.world, self.plain, self.app, self.id = [], False, None, None

    def agent(self, *tools, kinds=None, name="shop", capabilities=(), **options):
        capabilities = [WorklaneDurability(kinds=kinds), *capabilities]
        model = model_at(self.server.url)
        return Agent(model, name=name, tools=tools, capabilities=capabilities, **options)

    def start(self, handler, **policy):
        self.app = App()
        self.app.task("shop", **policy)(handler)
        self.id = self.ledger.create_work(task="shop").work_id
        return self.work()

    def ask(self, agent, prompt, *, replayed=False, **options):
        """Run the agent in a handler. If `replayed`, the handler then sleeps, and so runs twice."""

        def plain(ctx, _):
            output = agent.run_sync(prompt, **options).output
            ctx.sleep(60 * replayed)
            return output

        async def awaited(ctx, _):
            output = (await agent.run(prompt, **options)).output
            await ctx.sleep(60 * replayed)
            return output

        work = self.start(plain if self.plain else awaited)
        return self.work(after=61) if replayed else work

    def work(self, after=0):
        self.clock.advance(after)
        sweep(self.ledger)
        drain(self.app, self.ledger)
        return self.ledger.get(self.id)

    def resolve(self, step, verdict):
        Runs(self.ledger).resolve(self.id, step, verdict)
        return self.work()

    @property
    def steps(self):
        return {step.id: step for step in Runs(self.ledger).effects(self.id)}

    @property
    def unknown(self):
        return [step.id for step in self.steps.values() if step.state == "unknown"]

    @property
    def waits(self):
        return self.ledger._open_waits(self.id)

    @property
    def asked(self):
        return len(self.server.requests)


@pytest.fixture
def server():
    with serving(PromptedModel) as server:
        yield server


@pytest.fixture
def shop(open_ledger, clock, server, monkeypatch):
    monkeypatch.setattr(sequencer, "STALL_TIMEOUT", 3600)  # a test that relied on it would hang
    return Shop(open_ledger({"prices": {"mock": {"input": 10, "output": 10}}}), clock, server)


@pytest.fixture
def database(sqlite):
    """The adapter has no SQL. The test of crashes also runs on PostgreSQL."""
    return sqlite


@pytest.fixture(params=["async handler", "plain handler"])
def any_handler(request, shop):
    shop.plain = request.param == "plain handler"
