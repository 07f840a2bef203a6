"""An agent of the OpenAI Agents SDK with two parallel tools, an approval and a session.

As a program, it forks a worker for each crash point on its input, and prints its exit status.
"""

import gc
import importlib
import os
import sys
from contextlib import closing
from pathlib import Path

import agents

import worklane
from tests.support import tool_model
from tests.support.model_apis import real_client
from worklane.adapters.openai_agents import durable
from worklane.durable.steps import crashpoints
from worklane.testing import drain, memory_ledger

SCRIPT = [[("pay", {"order": 81}), ("mail", {"order": 81})], [("ship", {"order": 81})]]
WORLD, SESSIONS = Path("world.txt"), "sessions.db"


def tool(name, **options):
    def act(order: int):
        with WORLD.open("a") as world:
            world.write(f"{worklane.current().work.work_id} {name}\n")
        return f"{name} done"

    return agents.function_tool(act, name_override=name, **options)


def acts(work_id):
    lines = (line.split() for line in WORLD.read_text().splitlines())
    return sorted(name for owner, name in lines if owner == work_id)


TOOLS = [tool("pay"), tool("mail"), tool("ship", needs_approval=True)]


def build_app(url):
    agents.set_tracing_disabled(True)
    model = agents.OpenAIChatCompletionsModel("shop", real_client(url, "chat", "Async"))
    agent, app = durable(agents.Agent("shop", model=model, tools=TOOLS)), worklane.App()

    @app.task(lease_ttl="5m", budget={"tokens": 3_000})  # exact, so nothing may count twice
    async def support(ctx, _):
        with closing(agents.SQLiteSession(ctx.work.work_id, SESSIONS)) as session:
            return (await agents.Runner.run(agent, "order 81", session=session)).final_output

    return app


def warm_up():
    """Run the agent once, because the client builds its classes on first use."""
    with tool_model.serving() as model, memory_ledger() as ledger:
        model.scripts["shop"] = SCRIPT
        ledger.create_work(task="support")
        drain(build_app(model.url), ledger)
    gc.freeze()


def fork_workers(url, location):
    for point in sys.stdin:
        if not (child := os.fork()):
            os.environ["WORKLANE_CRASH_AT"] = point.strip()
            importlib.reload(crashpoints)
            drain(build_app(url), worklane.Ledger(location))
            os._exit(0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    warm_up()
    fork_workers(*sys.argv[1:])
