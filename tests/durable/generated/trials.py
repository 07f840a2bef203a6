"""Running one program to its end under one interruption, and judging what the world saw."""

import random
import threading
from collections import Counter
from contextlib import suppress
from queue import SimpleQueue
from unittest import mock

from tests.durable.generated import oracle
from tests.durable.generated.handlers import Handler, World
from tests.durable.generated.programs import Generator, with_options
from worklane import App, Happened, LeaseLost, NotHappened, Runs
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.execution import Execution
from worklane.durable.steps import crashpoints
from worklane.durable.warm.execution import WarmExecution
from worklane.durable.warm.pool import WarmHandlers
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
        elif wait.purpose == "message":
            self.ledger.send(self.id, None, topic=wait.ref.rpartition(":")[2])
        else:
            self.ledger.reply(wait.ref)

    def _execute(self):
        self._execution = execution = Execution(self._claim(), lambda _: None, _LOOP)
        self._commit(jobs.run_here(handlers.call(self._task(execution), execution)))

    def _claim(self):
        return self.ledger.claim(self.id, owner="w")

    def _task(self, execution):
        program = self.program

        def plain(ctx, _):
            Handler(ctx, self.world, lambda: not execution.abandoned).plain(program, [])

        async def concurrent(ctx, _):
            await Handler(ctx, self.world, lambda: not execution.abandoned).run(program, [])

        return App().task("job")(concurrent if self.concurrent else plain)

    def _commit(self, ending):
        self._reach("before_ending")
        with self._lock, suppress(LeaseLost):
            return self.ledger._store.write(ending)

    def _reach(self, point, step_id=""):
        with self._lock:
            self.points += 1
            if self.points == self.at:
                self.program = self.deployed or self.program
                self._interrupt()

    def _interrupt(self):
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

    def faults_at(self, point):
        return "crash", "stop"

    def effects(self):
        return [*self.world.seen, *(child.payload for child in self.ledger.children(self.id))]


class WarmTrial(Trial):
    """The same with `keep_warm`. Each pause is a crash point too, and there it has a third fault.

    With "taken", another worker makes the next execution, and the item then comes back.
    """

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.pauses, self.resumed = [], 0
        self.world.uses_inbox = True
        self._endings, self._is_taken = SimpleQueue(), False
        self._own, self._other = (WarmHandlers(self.ledger, lambda: None) for _ in range(2))

    def run(self):
        try:
            return super().run()
        finally:
            self._own.evict_all()
            self._other.evict_all()

    def faults_at(self, point):
        return "crash", "stop", *["taken"] * (point in self.pauses)

    def _execute(self):
        lease, warm = self._claim(), self._other if self._is_taken else self._own
        self._is_taken = False
        if kept := warm._in_memory.get(self.id):
            self._execution = kept  # now, as it may reach a crash point at once
        if warm.resume(lease):
            self.resumed += 1
        else:
            self._execution = WarmExecution(lease, lambda _: None, _LOOP, self._hand_in)
            thread = threading.Thread(target=self._call, args=[self._execution], daemon=True)
            warm.after_unwinding(self.id, thread.start)
        execution, ending = self._endings.get(timeout=30)
        work = self._commit(ending)
        if execution.is_warm:
            warm.keep(execution, 1e9 if work else 0)
            self.pauses.append(self.points + 1)
            self._reach("while_warm")

    def _call(self, execution):
        ending = jobs.run_here(handlers.call(self._task(execution), execution))
        if execution.is_warm:
            execution.unwound.set_result(None)
        else:
            self._hand_in(execution, ending)

    def _hand_in(self, execution, ending):
        self._endings.put((execution, ending))

    def _interrupt(self):
        if self.fault == "taken":
            self._is_taken = True
        else:
            super()._interrupt()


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


def _trials(ledger, clock, seed, deploy, options, kind):
    generator = Generator(random.Random(seed), concurrent=seed % 4 != 0)
    program = generator.program()
    if options:
        program = with_options(program, generator.chance)
    first = kind(ledger, clock, program, generator.concurrent)
    yield first
    for at in range(1, first.points + 1):
        faults = first.faults_at(at)
        for fault in [generator.chance.choice(faults)] if deploy else faults:
            edited = generator.edited(program) if deploy else None
            yield kind(ledger, clock, program, generator.concurrent, fault, at, edited)


def search(ledger, clock, seed, *, deploy, options=False, warm=False):
    """Every crash and stop of one program. Returns a count of the ways in which they ended.

    With `warm`, it also counts how often a handler `resumed`.
    """
    endings, possible, ordered = Counter(), None, None
    for trial in _trials(ledger, clock, seed, deploy, options, WarmTrial if warm else Trial):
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
                f"seed {seed}, {warm=}, {trial.fault} at {trial.at}, {trial.id}: {trial.program}"
            )
            error.trial = trial
            raise
        endings[work.status_reason or work.status.value] += 1
        if warm:
            endings["resumed"] += trial.resumed
    return endings
