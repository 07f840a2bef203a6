from functools import partial

from pydantic_ai import Agent, Tool
from pydantic_ai.models.openai import OpenAIChatModel
from pydantic_ai.providers.openai import OpenAIProvider

import worklane
from tests.support.model_apis import real_client
from tests.support.shops import POLICY, act, run_once
from worklane.adapters.pydantic_ai import WorklaneDurability


def pay(order: int):
    return act("pay")


async def mail(order: int):
    return act("mail")


def ship(order: int):
    return act("ship")


TOOLS = [Tool(pay), Tool(mail), Tool(ship, requires_approval=True)]


def build_app(url):
    provider = OpenAIProvider(openai_client=real_client(url, "chat", "Async"))
    model, app = OpenAIChatModel("shop", provider=provider), worklane.App()
    agent = Agent(model, name="shop", tools=TOOLS, capabilities=[WorklaneDurability()])

    @app.task(**POLICY)
    async def support(ctx, _):
        return (await agent.run("order 81")).output

    return app


warm_up = partial(run_once, build_app)
