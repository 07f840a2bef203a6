"""Whatever is called, in whatever order, the ledger's invariants hold."""

import uuid
from collections import Counter, defaultdict
from contextlib import suppress

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.fuzz.inputs import tries
from worklane import InvalidInput, LeaseLost, NotAllowed, Status
from worklane.model.status import LIVE, TERMINAL, TRANSITIONS
from worklane.testing import sweep

PICK = st.integers(0, 50)
REFS = st.sampled_from("xy")
KINDS = st.sampled_from(["user", "external"])
ACTS = st.sampled_from(["fail", "release", "renew", *TERMINAL])
POLICY = {"start_timeout": "3h", "execution_timeout": "100s", "retry": {"jitter": "none"}}


class Machine(RuleBasedStateMachine):
    """Runs share one ledger. Each has names of its own, and leaves no live work behind."""

    def __init__(self, ledger, clock, reached):
        super().__init__()
        self.ledger, self.clock, self.reached = ledger, clock, reached
        self.run = uuid.uuid4().hex
        self.ids = {}  # by identity
        self.leases = []  # every one ever granted, stale ones too
        self.rows, self.histories = {}, defaultdict(list)
        self.earlier = Counter(ledger.status().counts)

    def teardown(self):
        for work in self.ledger.list_work(status=LIVE, limit=1000):
            self.ledger.cancel(work.work_id)

    def pick(self, n):
        return list(self.ids.values())[n % len(self.ids)]

    def holds(self, lease):
        latest = [each for each in self.leases if each.work.work_id == lease.work.work_id][-1]
        return lease is latest and self.rows[lease.work.work_id].status == "running"

    @initialize(kind=KINDS, act=ACTS)
    def begin_in_the_thick_of_it(self, kind, act):
        """Left to chance, few runs would get as far as a blocked item, a wait and an ending."""
        for name, key in zip("pqrst", ("k", "k", "k", None, "l"), strict=True):
            self.create("control", name, None, key, None, "t", None)
        self.claim(3)
        self.leases[0].wait(kind, self.run + "x")
        self.the_ledger_tells_the_truth()
        self.act_as_holder(0, act)

    @rule(
        source=st.sampled_from(["conversation", "scheduler"]),
        name=st.sampled_from("abc"),
        run_id=st.sampled_from(["1", "2", None]),
        key=st.sampled_from(["k", "l", None]),
        delay=st.sampled_from([None, 30]),
        task=st.sampled_from([None, "t"]),
        parent=st.none() | PICK,
    )
    def create(self, source, name, run_id, key, delay, task, parent):
        identity = source, self.run + name, run_id
        options = {"key": key, "delay": delay, "task": task, "policy": POLICY}
        if source == "scheduler" and run_id is None:
            with pytest.raises(InvalidInput):
                self.ledger.create_work(*identity)
            return
        with suppress(NotAllowed):  # the parent is cancelled
            parent_id = None if parent is None else self.pick(parent)
            work_id = self.ledger.create_work(*identity, parent_id=parent_id, **options).work_id
            assert self.ids.setdefault(identity, work_id) == work_id

    @rule(limit=st.integers(1, 3))
    def claim(self, limit):
        leases = self.ledger.claim_many(limit, owner="agent")
        rows = self.rows.values()
        assert leases or all(w.status != "queued" or w.blocked or w.available_at for w in rows)
        self.leases += leases

    @precondition(lambda self: any(map(self.holds, self.leases)))
    @rule(n=PICK, kind=KINDS, ref=REFS)
    def wait(self, n, kind, ref):
        held = list(filter(self.holds, self.leases))
        held[n % len(held)].wait(kind, self.run + ref)

    @precondition(lambda self: self.leases)
    @rule(n=PICK, act=ACTS)
    def act_as_holder(self, n, act):
        lease = self.leases[-1 - n % min(len(self.leases), 3)]
        work_id, held = lease.work.work_id, self.holds(lease)
        try:
            if act in TERMINAL:
                lease.close_out(act)
            elif act == "fail":
                lease.fail("network", retry_after=10)
            else:
                getattr(lease, act)()
        except LeaseLost:
            assert not held
        assert (self.ledger.events(work_id) != self.histories[work_id]) == held

    @rule(n=PICK, act=st.sampled_from(["resume", "claim"]))
    def take(self, n, act):
        with suppress(NotAllowed):
            self.leases.append(getattr(self.ledger, act)(self.pick(n), owner="agent"))

    @rule(n=PICK, act=st.sampled_from(["requeue", "cancel"]))
    def act_as_operator(self, n, act):
        with suppress(NotAllowed):
            getattr(self.ledger, act)(self.pick(n))

    @rule(ref=REFS, reply_id=st.sampled_from([None, "m1"]))
    def reply(self, ref, reply_id):
        with suppress(NotAllowed):
            self.ledger.reply(self.run + ref, reply_id=reply_id)

    @rule(seconds=st.sampled_from([10, 40, 80, 7200, 90_000]))
    def let_time_pass(self, seconds):
        self.clock.advance(seconds)
        for _ in range(2):  # what one sweep wakes may be overdue already
            sweep(self.ledger)
        now = self.clock.now()
        for work in map(self.ledger.get, self.ids.values()):
            assert work.status != "running" or now <= work.lease_expires_at + work.policy.grace
            assert work.deadline_at is None or now < work.deadline_at

    @invariant()
    def the_ledger_tells_the_truth(self):
        rows = {work.work_id: work for work in self.ledger.list_work(limit=len(self.ids))}
        identities = {(w.source_system, w.source_id, w.source_run_id): i for i, w in rows.items()}
        assert identities == self.ids
        for work in rows.values():
            self.check_row(work)
            self.check_history(work)
        self.check_lines(rows.values())
        counts = Counter(work.status for work in rows.values()) + self.earlier
        assert self.ledger.status().counts == {status: counts[status] for status in Status}
        self.rows = rows

    def check_row(self, work):
        assert (work.status == "running") == (work.lease_expires_at is not None)
        assert work.waiting == bool(work.waiting_ref and work.deadline_at)
        assert work.finished == (work.finished_at is not None)
        assert work.attempt <= work.policy.retry.max_attempts
        before = self.rows.get(work.work_id)
        if before and before.finished and before.requeue_count == work.requeue_count:
            assert work == before

    def check_history(self, work):
        earlier, history = self.histories[work.work_id], self.ledger.events(work.work_id)
        assert history[: len(earlier)] == earlier
        status = None
        for event in (event for event in history if event.to_status):
            assert event.from_status == status
            assert event.to_status in (TRANSITIONS[status] if status else ["queued"])
            assert (status in TERMINAL) == (event.event_type == "requeued")
            status = event.to_status
            self.reached.add(status)
        assert status == work.status
        self.histories[work.work_id] = history

    def check_lines(self, rows):
        lines = defaultdict(list)
        for work in rows:
            if work.key and not (work.finished or work.waiting or work.available_at):
                lines[work.key].append(work)
        for line in lines.values():
            assert sum(not work.blocked for work in line) == 1  # not two holders, and not a stall


def test_any_sequence_of_calls_keeps_the_invariants(ledger, clock):
    reached = set()
    run_state_machine_as_test(
        lambda: Machine(ledger, clock, reached),
        # No shrinking: on a real database it takes minutes, and a run is short enough to read.
        settings=settings(tries(70), stateful_step_count=40, phases=[Phase.generate]),
    )
    assert reached == set(Status)
