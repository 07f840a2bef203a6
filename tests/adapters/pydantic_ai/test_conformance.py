"""Runs pydantic-ai's own suite for durable engines. Every case is supported."""

import asyncio
import sqlite3
from contextlib import closing
from itertools import count

import pytest
from pydantic_ai.durable_exec.conformance import DurableEngineSuite, EngineRun

from worklane import App, Ledger, Runs
from worklane.adapters.pydantic_ai import WorklaneDurability
from worklane.durable.steps import crashpoints
from worklane.testing import ManualClock, drain, sweep


class Engine:
    """Copies the ledger after each step. To recover is to go on from a copy, as after a crash."""

    name = "worklane"

    def __init__(self, folder):
        self._paths = (folder / f"{number}.db" for number in count())
        self._app, self._clock, self._copies = App(), ManualClock(), []
        self._first, self._output, self._id = None, None, None

    def durability(self):
        return WorklaneDurability()

    def copy_ledger(self, point, step_id=""):
        if self._first and point in ("after_outcome", "before_ending"):
            self._copies.append(path := next(self._paths))
            with (
                closing(sqlite3.connect(self._first)) as old,
                closing(sqlite3.connect(path)) as new,
            ):
                old.backup(new)

    async def run(self, agent, prompt):
        @self._app.task("agent")
        async def handler(ctx, _):
            try:
                self._output = (await agent.run(prompt)).output
            except Exception as error:
                self._output = error

        self._first = path = next(self._paths)
        with Ledger(path, clock=self._clock) as ledger:
            self._id = ledger.create_work(task="agent").work_id
        run = await asyncio.to_thread(self._finish, path)
        self._first = None
        return run

    async def recover(self, run, *, after=None):
        path = self._copies[-1]
        if after is not None:
            path = next(each for each in self._copies if len(self._steps(each, "done")) == after)
        return await asyncio.to_thread(self._finish, path)

    def _finish(self, path):
        self._output = RuntimeError("the handler did not end")
        with Ledger(path, clock=self._clock) as ledger:
            for _ in "the lease expires", "the backoff ends":
                self._clock.advance("10m")
                sweep(ledger)
            drain(self._app, ledger)
        units, failed = self._steps(path, "done"), self._steps(path, "failed")
        return EngineRun(self._id, self._output, units, failed=failed)

    def _steps(self, path, state):
        with Ledger(path, clock=self._clock) as ledger:
            steps = Runs(ledger).effects(self._id)
        return [step.id for step in steps if step.state == state and step.id[0] != "@"]


class TestWorklane(DurableEngineSuite):
    @pytest.fixture
    def anyio_backend(self):
        return "asyncio"

    @pytest.fixture
    def engine(self, tmp_path, monkeypatch):
        engine = Engine(tmp_path)
        monkeypatch.setenv("PYDANTIC_AI_REQUIRE_CONFORMANCE_EXTRAS", "1")
        monkeypatch.setattr(crashpoints, "reach", engine.copy_ledger)
        return engine
