"""A pydantic-ai agent with two parallel tools and an approval. Run as a program, it starts workers.

The program reads a crash point from each line of its input, forks a worker with that point, and
prints the worker's exit status. Forking saves the seconds that the framework takes to load.
"""

import gc
import importlib
import os
import sys
from pathlib import Path

from pydantic_ai import Agent, Tool

import worklane
from tests.support.pydantic_models import ModelServer, calls, model_at
from worklane.adapters.pydantic_ai import WorklaneDurability
from worklane.durable.steps import crashpoints
from worklane.testing import drain, memory_ledger

WORLD = Path("world.txt")


def do(what, order):
    with WORLD.open("a") as world:
        print(what, order, file=world)
    return f"{what} {order}"


def reserve(order: int):
    return do("reserve", order)


async def notify(order: int):
    return do("notify", order)


def pay(order: int):
    return do("pay", order)


def build_app(url):
    tools = [reserve, notify, Tool(pay, requires_approval=True)]
    agent = Agent(model_at(url), name="shop", tools=tools, capabilities=[WorklaneDurability()])
    app = worklane.App()

    @app.task
    async def sell(ctx, order):
        given = {"order": order}
        return (await agent.run(calls({"reserve": given, "notify": given}, {"pay": given}))).output

    return app


def warm_up():
    with ModelServer() as server, memory_ledger() as ledger:
        ledger.create_work(task="sell", payload=0)
        drain(build_app(server.url), ledger)
        server.shutdown()
    gc.freeze()


def fork_workers(url, location):
    for point in sys.stdin:
        if not (child := os.fork()):
            os.environ["WORKLANE_CRASH_AT"] = point.strip()
            importlib.reload(crashpoints)
            worklane.Worker(build_app(url), worklane.Ledger(location)).run(drain=True)
            os._exit(0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    warm_up()
    fork_workers(*sys.argv[1:])
