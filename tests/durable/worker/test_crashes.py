"""Kills the refund example with SIGKILL, and checks the ledger against its `world.log`."""

import os
import random
import runpy
import signal
import time
from collections import Counter
from pathlib import Path

import pytest

from tests.support.executions import execute_handler
from tests.support.processes import WORKLANE
from worklane import Happened, NotHappened, Runs, Worker
from worklane.durable.steps.crashpoints import POINTS
from worklane.ledger.rules import lifecycle, timeouts

EXAMPLE = Path(__file__).parents[3] / "examples" / "refund.py"
STEPS_AT = {
    "before_intent": ["pay"],
    "after_intent": ["pay", "email"],
    "after_effect": ["draft", "pay", "email"],
    "after_outcome": ["draft", "pay"],
}


class Shop:
    def __init__(self, ledger, location, spawn):
        self.ledger, self.runs, self.orders = ledger, Runs(ledger), {}
        self._location, self._spawn = location, spawn
        self._example = runpy.run_path(EXAMPLE)
        Path("world.log").touch()

    def order(self):
        order = len(self.orders)
        self.orders[order] = self._example["refund"].submit(self.ledger, {"order": order}).work_id
        self.ledger.reply(f"approve:{order}", True)
        return order

    def first_turn(self, order):
        lease, refund = self.ledger.claim(self.orders[order], owner="test"), self._example["refund"]
        self.ledger._store.write(execute_handler(lease, lambda ctx: refund(ctx, {"order": order})))

    def worker(self, *options, **env):
        env = {**os.environ, "PYTHONPATH": str(EXAMPLE.parent), **env}
        command = "worker", "refund:app", "--drain", "--db", self._location, *options
        return self._spawn(*WORKLANE, *command, env=env)

    def world(self):
        return Counter(Path("world.log").read_text().splitlines())

    def audit(self):
        """Expire the dead worker's leases, check each journal, and return the unknown effects."""

        def expire(tx):
            for work in (lifecycle.lock(tx, work_id) for work_id in self.orders.values()):
                if work.status == "running":
                    timeouts.expire_lease(tx, work)

        self.ledger._store.write(expire)
        world, unknown = self.world(), []
        for order, work_id in self.orders.items():
            states = {step.name: step.state for step in self.runs.effects(work_id)}
            for name in ("pay", "email"):
                allowed = {"done": [1], "unknown": [0, 1]}.get(states.get(name), [0])
                assert world[f"{name} {order}"] in allowed, (name, order, states)
                unknown += [(name, order)] * (states.get(name) == "unknown")
        assert self.ledger.status().unknown_effects == len(unknown)
        return unknown

    def finish(self):
        """Run to the end, resolving unknown effects from `world.log`. Returns what was asked."""
        Worker(self._example["app"], self.ledger).run(drain=True)
        asked = self.audit()
        for name, order in asked:
            verdict = Happened() if self.world()[f"{name} {order}"] else NotHappened()
            assert self.runs.resolve(self.orders[order], name, verdict).status == "queued"
        if asked:
            Worker(self._example["app"], self.ledger).run(drain=True)
        world = self.world()
        for order, work_id in self.orders.items():
            assert self.ledger.get(work_id).result == f"receipt-{order}"
            assert (world[f"pay {order}"], world[f"email {order}"]) == (1, 1)
        return asked


@pytest.fixture
def shop(open_ledger, database, spawn, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Shop(open_ledger(clock=None), database.location, spawn)


def test_a_kill_at_any_named_point_repeats_nothing_and_loses_nothing(shop):
    for point in POINTS:
        for step in STEPS_AT.get(point, [None]):
            order, where = shop.order(), f"{point}:{step}#1" if step else point
            if point == "before_ending":  # the last ending, with both effects behind it
                shop.first_turn(order)
            assert shop.worker(WORKLANE_CRASH_AT=where).wait(60) == -signal.SIGKILL, where
            in_doubt = point in ("after_intent", "after_effect") and step != "draft"
            assert shop.audit() == [(step, order)] * in_doubt, where
            assert shop.finish() == [(step, order)] * (in_doubt and step == "email"), where
            assert shop.world()[f"draft {order}"] == 1 + (where == "after_effect:draft#1"), where


def test_kills_at_random_repeat_nothing_and_lose_nothing(shop):
    chance, in_doubt = random.Random(5), set()
    for _ in range(4):
        for _ in range(8):
            shop.order()
        worker = shop.worker("--concurrency", "6", LATENCY="0.02")
        enough, deadline = shop.world().total() + chance.randint(9, 16), time.monotonic() + 60
        while shop.world().total() < enough:
            assert worker.poll() is None and time.monotonic() < deadline
            time.sleep(0.001)
        time.sleep(chance.uniform(0, 0.01))
        worker.kill()
        assert worker.wait() == -signal.SIGKILL
        in_doubt.update(shop.audit())
    assert in_doubt, "no kill fell inside an effect"
    shop.finish()


def test_a_refunded_order_is_never_shipped_wherever_its_worker_is_killed(
    open_ledger, database, spawn, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(EXAMPLE.with_name("order.py"))
    ledger, world = open_ledger(clock=None), Path("world.log")
    world.touch()
    for order, where in enumerate(
        ("after_effect:charge#1", "before_intent:refund#1", "after_intent:refund#1",
         "after_effect:refund#1", "after_outcome:refund#1", "before_ending")
    ):  # fmt: skip
        work_id = example["order"].submit(ledger, {"order": order}).work_id
        env = {"PYTHONPATH": str(EXAMPLE.parent), "CARRIER": "down", "WORKLANE_CRASH_AT": where}
        worker = spawn(
            *WORKLANE, "worker", "order:app", "--db", database.location, env=os.environ | env
        )
        assert worker.wait(60) == -signal.SIGKILL
        ledger._store.write(
            lambda tx, id=work_id: timeouts.expire_lease(tx, lifecycle.lock(tx, id))
        )
        for _ in range(2):  # the carrier is up again
            Worker(example["app"], ledger).run(drain=True)
            for step in (s for s in Runs(ledger).effects(work_id) if s.state == "unknown"):
                happened = f"{step.name} {order}" in world.read_text()
                Runs(ledger).resolve(work_id, step.id, Happened() if happened else NotHappened())
        seen = [
            line.split()[0] for line in world.read_text().splitlines() if line.endswith(str(order))
        ]
        work = ledger.get(work_id)
        if "charge" in where:
            assert (work.status, seen) == ("done", ["charge", "ship"])
        else:
            assert (work.status_reason, seen) == ("compensated", ["charge", "refund"]), where
