"""Running one program to its end under one interruption, and judging what the world saw."""

import random
import threading
from collections import Counter
from contextlib import suppress
from unittest import mock

from tests.durable.generated import oracle
from tests.durable.generated.handlers import Handler, World
from tests.durable.generated.programs import Generator, with_options
from worklane import App, Happened, LeaseLost, NotHappened, Runs
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.execution import Execution
from worklane.durable.steps import crashpoints
from worklane.durable.worker import handlers
from worklane.ledger.rules import lifecycle, timeouts

_LOOP = SharedLoop()
_POLICY = {"retry": {"max_attempts": 8, "max_backoff_sec": 0}}


class Trial:
    """`fault` is a crash or a stop, at the `at`th crash point. Then `deployed` takes over."""

    def __init__(self, ledger, clock, program, concurrent, fault=None, at=None, deployed=None):
        self.ledger, self.clock, self.program, self.concurrent = ledger, clock, program, concurrent
        self.fault, self.at, self.deployed = fault, at, deployed
        self.id = ledger.create_work(task="job", policy=_POLICY).work_id
        self.world, self.points = World(self.id), 0
        self._chance, self._lock = random.Random(at), threading.Lock()

    def run(self):
        with mock.patch.object(crashpoints, "reach", self._reach):
            for _ in range(200):
                work = self.ledger.get(self.id)
                if work.finished:
                    return work
                self._move_on(work)
        raise AssertionError("it never ended")

    def _move_on(self, work):
        waits = [wait for wait in self.ledger._open_waits(self.id) if wait.step_id]
        if str(work.waiting_ref).startswith("effect:"):
            self._resolve()
        elif work.waiting or (work.available_at or 0) > self.clock.now():
            for wait in self._chance.sample(waits, min(len(waits), self._chance.randint(1, 2))):
                self._end(wait)
        else:
            self._execute()

    def _resolve(self):
        runs = Runs(self.ledger)
        for step in (step for step in runs.effects(self.id) if step.state == "unknown"):
            happened = step.arguments["label"] in self.world.seen
            runs.resolve(self.id, step.id, Happened() if happened else NotHappened())

    def _end(self, wait):
        if wait.purpose == "sleep":
            self.clock.advance(max(wait.deadline_at - self.clock.now(), 0))
            self.ledger.claim(owner="nobody", task="none")  # a claim wakes what is due
        elif wait.purpose == "child":
            self.ledger.claim(wait.ref.removeprefix("child:"), owner="other").close_out()
        else:
            self.ledger.reply(wait.ref)

    def _execute(self):
        self._execution = execution = Execution(
            self.ledger.claim(self.id, owner="w"), lambda _: None, _LOOP
        )
        program = self.program

        def plain(ctx, _):
            Handler(ctx, self.world, lambda: not execution.abandoned).plain(program, [])

        async def concurrent(ctx, _):
            await Handler(ctx, self.world, lambda: not execution.abandoned).run(program, [])

        ending = jobs.run_here(
            handlers.call(App().task("job")(concurrent if self.concurrent else plain), execution)
        )
        self._reach("before_ending")
        with self._lock, suppress(LeaseLost):
            self.ledger._store.write(ending)

    def _reach(self, point, step_id=""):
        with self._lock:
            self.points += 1
            if self.points != self.at:
                return
            self.program = self.deployed or self.program
            if self.fault == "stop":
                self._execution.hand_back_soon()
                return
            with self.world._lock:  # as with a real kill, nothing more reaches the world
                self._execution.abandoned = True
            self.ledger._store.write(self._expire)
            self._execution.lose_lease()

    def _expire(self, tx):
        # A read that the handler left behind can reach a crash point after the lease has ended.
        if (work := lifecycle.lock(tx, self.id)).status == "running":
            timeouts.expire_lease(tx, work)

    def effects(self):
        return [*self.world.seen, *(child.payload for child in self.ledger.children(self.id))]


def _check_none_twice(trial):
    twice = {label for label, n in Counter(trial.effects()).items() if n > 1}
    assert not twice - trial.world.exempt, f"{twice} happened twice"


def _check_as_if_uninterrupted(trial, work, possible, ordered):
    assert work.status == "done" or work.error_class in ("unavailable", "network"), work.summary
    exempt, ending = trial.world.exempt, "returned" if work.status == "done" else "raised"
    made = set(trial.effects()) - exempt
    explained = any(effects - exempt == made for effects, end in possible if end == ending)
    assert explained, f"no run that {ending} makes just {sorted(made)}"
    place = {label: n for n, label in enumerate(trial.world.seen) if label not in exempt}
    late = [(a, b) for a, b in ordered if a in place and b in place and place[a] > place[b]]
    assert not late, f"{late} came in the wrong order"


def _trials(ledger, clock, seed, deploy, options):
    generator = Generator(random.Random(seed), concurrent=seed % 4 != 0)
    program = generator.program()
    if options:
        program = with_options(program, generator.chance)
    first = Trial(ledger, clock, program, generator.concurrent)
    yield first
    for at in range(1, first.points + 1):
        for fault in [generator.chance.choice(("crash", "stop"))] if deploy else ("crash", "stop"):
            edited = generator.edited(program) if deploy else None
            yield Trial(ledger, clock, program, generator.concurrent, fault, at, edited)


def search(ledger, clock, seed, *, deploy, options=False):
    """Every crash and stop of one program. Returns a count of the ways in which they ended."""
    endings, possible, ordered = Counter(), None, None
    for trial in _trials(ledger, clock, seed, deploy, options):
        possible = possible or oracle.runs(trial.program)
        ordered = ordered or set(oracle.must_precede(trial.program))
        try:
            work = trial.run()
            _check_none_twice(trial)
            if not trial.deployed:
                _check_as_if_uninterrupted(trial, work, possible, ordered)
            assert work.status == "done" or work.error_class != "unclassified", work.summary
            assert Runs(ledger).verify(trial.id).valid
        except AssertionError as error:
            error.add_note(
                f"seed {seed}, {trial.fault} at point {trial.at}, {trial.id}: {trial.program}"
            )
            error.trial = trial
            raise
        endings[work.status_reason or work.status.value] += 1
    return endings
