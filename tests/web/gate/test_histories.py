"""Histories of outside runs, and the true record of each, through Gate's routes and `Runs`."""

from dataclasses import dataclass, field

import pytest
from fastapi.testclient import TestClient

from worklane import Runs
from worklane.testing import memory_ledger, sweep
from worklane.web.app import create_app

PAY = {"step": "pay", "kind": "payment", "key": "k"}
GATE_NAMES = {"step": "stepName", "kind": "sideEffectClass", "key": "sideEffectKey"}


def event(event_type, **fields):
    return ("record", event_type, fields)


def ask(name, **more):
    return event("approval_requested", payload={"intentId": name, **more})


def received(name):
    return event("approval_received", payload={"intentId": name})


def answer(name, value):
    return ("answer", name, value)


RESUME, SILENCE, CANCEL = ("resume",), ("silence",), ("cancel",)
COMPLETED, FAILED = event("run_completed"), event("run_failed")
BEGIN, SUCCEED = event("execution_requested", **PAY), event("execution_succeeded", **PAY)


@dataclass
class Record:
    """Each letter of `waits`, `approved` and `declined` is the id of a request."""

    status: str
    waits: str = ""
    approved: str = ""
    declined: str = ""
    blocked: list = field(default_factory=list)
    unknown: int = 0


HISTORIES = {
    "completes": ([BEGIN, SUCCEED, COMPLETED], Record("done", blocked=["k"])),
    "fails": ([FAILED], Record("failed")),
    "dies paying": ([BEGIN, SILENCE], Record("waiting_external", blocked=["k"], unknown=1)),
    "asks": ([ask("a")], Record("waiting_user", "a")),
    "asks, and is silent": ([ask("a"), SILENCE, SILENCE], Record("waiting_user", "a")),
    "asks, crashes, resumes": (
        [ask("a"), event("interruption_detected"), RESUME],
        Record("waiting_user", "a"),
    ),
    "asks, and works on": ([ask("a"), BEGIN, SUCCEED], Record("waiting_user", "a", blocked=["k"])),
    "asks while paying": ([BEGIN, ask("a")], Record("running", "a", blocked=["k"])),
    "asks, and dies paying": (
        [ask("a"), BEGIN, SILENCE, answer("a", True)],
        Record("waiting_external", approved="a", blocked=["k"], unknown=1),
    ),
    "asks after an interruption": ([SILENCE, ask("a")], Record("waiting_user", "a")),
    "is approved": ([ask("a"), SILENCE, answer("a", True)], Record("running", approved="a")),
    "is approved, but is dead": (
        [ask("a"), answer("a", True), SILENCE],
        Record("waiting_external", approved="a"),
    ),
    "is declined": ([ask("a"), answer("a", False), RESUME], Record("running", declined="a")),
    "asks again after a no": (
        [ask("a"), answer("a", False), ask("a", cents=1)],
        Record("waiting_user", "a"),
    ),
    "gets its own yes": ([ask("a"), received("a")], Record("running", approved="a")),
    "gets its own no": (
        [ask("a"), event("approval_declined", payload={"intentId": "a"})],
        Record("running", declined="a"),
    ),
    "has two of three answered": (
        [ask("a"), ask("b"), ask("c"), answer("a", True), answer("c", False)],
        Record("waiting_user", "b", "a", "c"),
    ),
    "has both answered": (
        [ask("a"), ask("b"), received("b"), answer("a", True), COMPLETED],
        Record("done", approved="ab"),
    ),
    "ends unanswered": ([ask("a"), ask("b"), COMPLETED], Record("done")),
    "fails unanswered": ([ask("a"), FAILED], Record("failed")),
    "is cancelled unanswered": ([ask("a"), CANCEL], Record("cancelled")),
    "fails, and resumes": (
        [SUCCEED, ask("a"), FAILED, RESUME],
        Record("waiting_user", "a", blocked=["k"]),
    ),
}


class ThroughRuns:
    """The agent sends its token with every call, until silence has cost it the lease."""

    def __init__(self, ledger):
        self.ledger = ledger
        run = Runs(ledger).start("agent", "Refund")
        self.id, self.token = run.work_id, run.token

    def record(self, event_type, fields):
        Runs(self.ledger).record(self.id, event_type, token=self.token, **fields)

    def resume(self):
        if self.ledger.get(self.id).finished:
            self.ledger.requeue(self.id)
        self.token = Runs(self.ledger).resume(self.id).token


class ThroughGate:
    def __init__(self, ledger, client):
        self.ledger, self.client = ledger, client
        self.id = self.post("start", {"agentId": "agent", "intentSummary": "Refund"})["runId"]

    def post(self, path, body):
        self.client.app.state.ledger = self.ledger
        response = self.client.post(f"/internal/runs/{path}", json=body)
        assert response.status_code == 200, response.text
        return response.json()

    def record(self, event_type, fields):
        body = {GATE_NAMES.get(name, name): value for name, value in fields.items()}
        self.post(f"{self.id}/events", {"eventType": event_type, **body})

    def resume(self):
        self.post(f"{self.id}/resume", {})


@pytest.fixture(scope="module")
def app():
    with memory_ledger() as ledger:
        return create_app(ledger)


def waits_by_id(agent):
    asked = {entry.event_id: entry for entry in Runs(agent.ledger).events(agent.id)}
    waits = [wait for wait in agent.ledger._open_waits(agent.id) if wait.purpose == "approval"]
    return [(asked[wait.event_id].payload["intentId"], wait.ref) for wait in waits]


def play(agent, history, clock, *, times=1, reopen=None):
    refs = {}
    for verb, *arguments in history:
        refs |= waits_by_id(agent)
        agent.ledger = reopen() if reopen else agent.ledger
        for _ in range(times):
            if verb == "silence":
                clock.advance("2d")
                sweep(agent.ledger)
                if agent.ledger.get(agent.id).status == "waiting_external":
                    agent.token = None
            elif verb == "answer":
                agent.ledger.reply(refs[arguments[0]], arguments[1], reply_id="click")
            elif verb == "cancel":
                agent.ledger.cancel(agent.id)
            else:
                getattr(agent, verb)(*arguments)


def record_of(agent):
    runs = Runs(agent.ledger)
    run, waits = runs.summary(agent.id), waits_by_id(agent)
    assert runs.verify(agent.id).problems == ()
    if run.work.status == "waiting_user":
        assert run.work.waiting_ref == waits[0][1]
    yeses = [entry for entry in run.packet.receipts if entry.event_type == "approval_received"]
    return Record(
        run.work.status,
        "".join(name for name, _ in waits),
        "".join(sorted({entry.payload["intentId"] for entry in yeses})),
        "".join(entry.payload["intentId"] for entry in run.packet.declined_approvals),
        sorted(run.packet.blocked_keys),
        [step.state for step in runs.effects(agent.id)].count("unknown"),
    )


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_has_one_record_whether_sent_once_twice_or_across_restarts(
    name, app, ledger, open_ledger, issue_token, clock
):
    history, expected = HISTORIES[name]
    headers = {"Authorization": f"Bearer {issue_token('key', 'work')}"}
    client = TestClient(app, "http://127.0.0.1", headers=headers)
    ways = [{"times": 2}, {}, {"reopen": open_ledger}]
    # PostgreSQL is slow to open and to write, so it gets only the first way.
    for way in ways[:1] if ledger._store.is_remote else ways:
        for agent in (lambda: ThroughRuns(ledger), lambda: ThroughGate(ledger, client)):
            play(started := agent(), history, clock, **way)
            assert record_of(started) == expected, (way, started)
