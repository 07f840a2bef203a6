"""Claims that wait, over real connections."""

import json
import threading
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from worklane.ledger.access.access_tokens import AccessTokens
from worklane.ledger.rules import claims
from worklane.ledger.watching.subscriptions import Subscriptions


@pytest.fixture
def watchers(monkeypatch):
    made, init = [], Subscriptions.__init__
    monkeypatch.setattr(Subscriptions, "__init__", lambda *a: (made.append(a[0]), init(*a))[1])
    return made


@pytest.fixture
def poll(watchers, url, issue_token):
    """Starts claims, and returns their connections once all are waiting."""
    headers = {
        "Authorization": f"Bearer {issue_token('fleet', 'work')}",
        "Content-Type": "application/json",
    }
    with ExitStack() as opened:

        def start(*bodies):
            connections = []
            for body in bodies:
                connection = HTTPConnection(url.removeprefix("http://"), timeout=20)
                connection.request("POST", "/v1/claim", json.dumps({"wait": 60, **body}), headers)
                connections.append(opened.enter_context(closing(connection)))
                until(lambda: waiting(watchers) == len(connections))
            return connections

        yield start


def waiting(watchers):
    return sum(not waiter.outcome.done() for waiter in watchers[0]._waiters)


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_one_item_costs_one_write_and_goes_to_the_longest_waiting(poll, ledger, monkeypatch):
    threads = threading.active_count()
    first, second, *_ = poll(*({"task": ["t", f"own{n}"]} for n in range(50)))
    assert threading.active_count() - threads < 10
    writes, claim_next = [], claims.claim_next
    monkeypatch.setattr(claims, "claim_next", lambda *a: (writes.append(1), claim_next(*a))[1])
    for connection in (first, second):
        work = ledger.create_work(task="t")
        assert json.load(connection.getresponse())["work_id"] == work.work_id
    assert len(writes) == 2


def test_a_claim_that_waits_gets_work_whose_delay_ends(poll, ledger, clock):
    work = ledger.create_work(delay="1h")
    [connection] = poll({})
    clock.advance(3600)
    assert json.load(connection.getresponse())["work_id"] == work.work_id


def test_a_client_that_has_gone_claims_nothing(poll, ledger, watchers):
    gone, staying = poll({"owner": "gone"}, {"owner": "staying"})
    gone.close()
    until(lambda: waiting(watchers) == 1)
    work = ledger.create_work()
    assert json.load(staying.getresponse())["owner"] == "fleet/staying"
    assert len(ledger.events(work.work_id)) == 2


def test_a_client_that_goes_during_its_claim_hands_it_back_free(
    poll, ledger, watchers, monkeypatch
):
    [connection], claim_next = poll({}), claims.claim_next

    def claim_as_it_goes(*arguments):
        monkeypatch.setattr(claims, "claim_next", claim_next)
        connection.close()
        until(lambda: not waiting(watchers))
        return claim_next(*arguments)

    monkeypatch.setattr(claims, "claim_next", claim_as_it_goes)
    work = ledger.create_work()
    until(lambda: "lease_released" in [event.event_type for event in ledger.events(work.work_id)])
    assert ledger.claim(owner="next").work.attempt == 1


def test_a_token_revoked_while_it_waits_claims_nothing(poll, ledger):
    [connection] = poll({})
    AccessTokens(ledger).revoke("fleet")
    work = ledger.create_work()
    assert connection.getresponse().status == 401
    assert ledger.get(work.work_id).status == "queued"


def test_waits_end_on_shutdown_and_the_watcher_with_them(poll, watchers):
    connections = poll({}, {})
    watchers[0]._stopping.set()
    assert [connection.getresponse().status for connection in connections] == [204, 204]
    until(lambda: not watchers[0]._watching)


def test_a_wait_that_runs_out_is_no_content(client):
    assert client.post("/v1/claim", json={"wait": "20ms"}).status_code == 204
