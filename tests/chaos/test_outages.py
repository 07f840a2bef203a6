"""Tests the parts of the stalls and the silences. `test_runs.py` injects them into a cluster."""

import socket
from contextlib import ExitStack

import pytest

from tests.chaos import lone_stall
from tests.chaos.network import Network
from tests.support.postgres.proxy import Proxy

COMMIT = b"INSERT;COMMIT"


@pytest.fixture
def server():
    """It stands for PostgreSQL, as the proxy reads too little of the protocol to tell."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


def url_of(server):
    return f"postgresql://127.0.0.1:{server.getsockname()[1]}/postgres"


def connect(stack, proxy, server):
    port = int(proxy.url.rpartition(":")[2].partition("/")[0])
    client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
    return client, stack.enter_context(server.accept()[0])


def read(end, timeout=60):
    end.settimeout(timeout)
    return end.recv(100)


@pytest.mark.parametrize(
    ("loss", "at_once", "later"),
    [
        ("lose_any", None, b""),
        ("lose_request", None, b""),
        ("lose_answer", COMMIT, b""),
        ("delay_request", None, COMMIT),
    ],
)
def test_one_connection_goes_silent_and_the_others_go_on(server, loss, at_once, later):
    with ExitStack() as stack:
        proxy = Proxy(url_of(server))
        stack.callback(proxy.close)
        client, backend = connect(stack, proxy, server)
        proxy.silence_next = loss
        client.sendall(COMMIT)
        if at_once:
            assert read(backend) == at_once
        while not proxy.silenced:
            with pytest.raises(TimeoutError):
                read(client, 0.01)
        for end in (client, backend):
            with pytest.raises(TimeoutError):
                read(end, 0.05)
        other_client, other_backend = connect(stack, proxy, server)
        other_client.sendall(COMMIT)
        assert read(other_backend) == COMMIT
        proxy.silenced[0].set()
        assert read(backend) == later
        backend.close()
        assert read(client) == b""


def test_a_silence_that_meets_no_request_does_not_count_or_come_later(server):
    with ExitStack() as stack:
        network = Network(url_of(server), stack)
        assert not network.silence("lose_any")
        client, backend = connect(stack, network, server)
        client.sendall(COMMIT)
        assert read(backend) == COMMIT


def findings(*entries):
    notes = {
        "lone_stall": [{"stall": "stall-0", "at": 10}],
        "entered": [{"stall": "stall-0", "work": "w", "task": t, "at": at} for t, at in entries],
    }
    return list(lone_stall.a_stall_alone_runs_no_handler_twice(notes, None))


def test_the_rule_finds_a_handler_that_ran_again_or_was_not_running():
    running = [(task, 9) for task in lone_stall.TASKS]
    assert findings(*running) == findings(*running, ("ending", 8)) == []
    assert findings(*running, ("ending", 11)) == ["ending ran again for w after stall-0"]
    assert findings(*running[1:]) == ["in_one_step was not running when stall-0 began"]
