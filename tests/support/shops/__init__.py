"""One agent, written in each framework: two parallel tools, and then one that needs approval."""

from pathlib import Path

import worklane
from tests.support import tool_model
from worklane.testing import drain, memory_ledger

SCRIPT = [[("pay", {"order": 81}), ("mail", {"order": 81})], [("ship", {"order": 81})]]
POLICY = {"lease_ttl": "5m", "budget": {"tokens": 3_000}}  # exact, so nothing may count twice
WORLD = Path("world.txt")


def act(name):
    with WORLD.open("a") as world:
        world.write(f"{worklane.current().work.work_id} {name}\n")
    return f"{name} done"


def acts(work_id):
    lines = (line.split() for line in WORLD.read_text().splitlines())
    return sorted(name for owner, name in lines if owner == work_id)


def run_once(build_app):
    with tool_model.serving() as model, memory_ledger() as ledger:
        model.scripts["shop"] = SCRIPT
        ledger.create_work(task="support")
        drain(build_app(model.url), ledger)
