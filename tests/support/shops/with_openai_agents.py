from contextlib import closing
from functools import partial

import agents

import worklane
from tests.support.model_apis import real_client
from tests.support.shops import POLICY, act, run_once
from worklane.adapters.openai_agents import durable


def tool(name, **options):
    def function(order: int):
        return act(name)

    return agents.function_tool(function, name_override=name, **options)


TOOLS = [tool("pay"), tool("mail"), tool("ship", needs_approval=True)]


def build_app(url):
    agents.set_tracing_disabled(True)
    model = agents.OpenAIChatCompletionsModel("shop", real_client(url, "chat", "Async"))
    agent, app = durable(agents.Agent("shop", model=model, tools=TOOLS)), worklane.App()

    @app.task(**POLICY)
    async def support(ctx, _):
        with closing(agents.SQLiteSession(ctx.work.work_id, "sessions.db")) as session:
            answer = (await agents.Runner.run(agent, "order 81", session=session)).final_output
            assert len(await session.get_items()) == 8  # no turn is stored twice
            return answer

    return app


warm_up = partial(run_once, build_app)
