"""Requests past a limit, sent to a real server whose memory and CPU time are capped."""

import json
import re
import socket
import subprocess
from pathlib import Path
from urllib.parse import parse_qsl

import httpx
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.support.budgets import budget
from tests.support.processes import WORKLANE
from worklane.model.input import values
from worklane.web import connections
from worklane.web.dashboard import forms

CLOSE_OUT, START = "/v1/work/wk_1/close-out", "/internal/runs/start"


@pytest.fixture
def database(sqlite):
    return sqlite  # these limits apply before the ledger is reached


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The process, and a client that has a token and is signed in."""
    home = tmp_path_factory.mktemp("server")
    command = *WORKLANE, "serve", "--listen", "127.0.0.1:0", "--json", "--db", home / "ledger.db"
    (config := home / "config.toml").touch()
    with subprocess.Popen([*command, "--config", config], stdout=subprocess.PIPE) as process:
        try:
            started = json.loads(process.stdout.readline())
            token = Path(started["token_file"]).read_text().strip()
            with httpx.Client(base_url=started["url"], timeout=60) as client:
                client.get(started["sign_in"])
                client.headers["Authorization"] = f"Bearer {token}"
                client.post("/v1/work", json={}).raise_for_status()
                client.get("/work").raise_for_status()
                yield process, client
        finally:
            process.kill()


def keys(count):
    return ",".join(f'"k{number}":0' for number in range(count))


def listed(item, count):
    return f"[{','.join([item] * count)}]"


def batch(item, count):
    return f'{{"items":{listed(item, count)}}}'


BODIES = {
    "unknown keys": ("/v1/work", lambda: f"{{{keys(400_000)}}}", 400, "k0 is not a field"),
    "unknown keys in one item": (
        "/v1/batch", lambda: batch(f"{{{keys(300_000)}}}", 1), 400, "items.0.k0 is not a field",
    ),
    "unknown keys in each item": (
        "/v1/batch", lambda: batch(f"{{{keys(50)}}}", 10_000), 400, "items.0.k0 is not a field",
    ),
    "a long key": ("/v1/work", lambda: '{"' + "\x7f" * 4_000_000 + '":0}', 400, "is not a field"),
    "one item too many": ("/v1/batch", lambda: batch("{}", 10_001), 400, "limit of 10000 items"),
    "many wrong items": ("/v1/batch", lambda: batch("0", 1_000_000), 400, "limit of 10000 items"),
    "many empty items": (
        "/v1/batch", lambda: batch("{}", 2_700_000), 413, "limit of 1000000 objects and lists",
    ),
    "wrong outputs": (CLOSE_OUT, lambda: f'{{"outputs":{listed("0", 500_000)}}}', 400, "outputs.0"),
    "many lists": (
        "/v1/work", lambda: f'{{"payload":{listed("[[[]]]", 1_100_000)}}}', 413, "750000 JSON",
    ),
    "many numbers": (START, lambda: f'{{"agentId":{listed("0", 4_000_000)}}}', 413, "750000 JSON"),
    "error classes": (
        "/v1/work",
        lambda: json.dumps({"policy": {"retry": {
            "retry_on": [f"k{number}" for number in range(50_000)], "never_retry": ["x"] * 50_000,
        }}}),
        400, "limit of 1000 error classes",
    ),
    "a long word": ("/v1/work", lambda: f'{{"source":"{"x" * 4_000_000}"}}', 400, "source cannot"),
    "a long number": ("/v1/work", lambda: f'{{"priority":{"9" * 8_000_000}}}', 400, "4300 digits"),
    "nesting": ("/v1/plans", lambda: "[" * 8_000_000, 400, "limit of 72 levels"),
    "chunks": ("/v1/work", lambda: (b" " * 2**20 for _ in range(40)), 413, "limit of 8 MiB"),
}  # fmt: skip


@pytest.mark.parametrize(("path", "body", "status", "says"), BODIES.values(), ids=BODIES)
def test_an_oversized_body_gets_a_short_refusal_at_little_cost(server, path, body, status, says):
    process, client = server
    with budget(process, megabytes=150, cpu_seconds=2):
        refused = client.post(path, content=body())
    assert (refused.status_code, says in refused.text) == (status, True), refused.text[:300]
    assert len(refused.text) < 400
    assert len(client.get("/v1/work").json()["items"]) == 1


FORMS = {
    "escapes": ("/sign-in", lambda: "token=" + "%41" * 2_700_000, 413, "limit of 2 MiB"),
    "fewer escapes": ("/sign-in", lambda: "token=" + "%41" * 2_000_000, 401, "no such token"),
    "a long way back": ("/sign-in", lambda: "back=/?" + "<" * 2_000_000, 401, "no such token"),
    "a long reply": ("/acts", lambda: "text=" + "\x01" * 8_000_000, 413, "limit of 2 MiB"),
    "fields": ("/acts", lambda: "a=1&" * 2_000_000, 400, "over 500 fields"),
}


@pytest.mark.parametrize(("path", "body", "status", "says"), FORMS.values(), ids=FORMS)
def test_an_oversized_form_gets_a_short_page_at_little_cost(server, path, body, status, says):
    process, client = server
    with budget(process, megabytes=100, cpu_seconds=3):
        refused = client.post(path, content=body(), headers={"Authorization": ""})
    assert (refused.status_code, says in refused.text) == (status, True)
    assert len(refused.text) < 5000


@pytest.mark.parametrize("path", ["/v1/work", "/work", "/internal/runs/x"])
def test_a_query_has_at_most_500_fields(server, path):
    _, client = server
    assert client.get(f"{path}?{'&'.join(['source=manual'] * 500)}").status_code != 400
    refused = client.get(f"{path}?{'&'.join(['source=manual'] * 501)}")
    assert (refused.status_code, "limit of 500 fields" in refused.text) == (400, True)


@pytest.mark.parametrize("head", ["GET /v1/work?{} HTTP/1.1", "GET / HTTP/1.1\r\nCookie: {}"])
def test_a_long_address_or_header_is_refused_with_the_limit(server, head):
    process, client = server

    def send(length):
        with socket.create_connection(("127.0.0.1", client.base_url.port), 30) as connection:
            connection.sendall(f"{head.format('a' * length)}\r\nHost: localhost\r\n\r\n".encode())
            return connection.recv(4096).decode()

    assert send(connections.MAX_HEAD_BYTES - 100).startswith("HTTP/1.1 401")
    with budget(process, megabytes=10, cpu_seconds=1):
        assert re.match("HTTP/1.1 431 .*limit of 64 KiB", send(20_000_000), re.DOTALL)


def test_a_body_of_tiny_chunks_is_read_in_turns_with_other_requests(monkeypatch, url):
    turns, parse = [], connections.Connection.data_received

    def counted(connection, data):
        turns.append(len(data))
        parse(connection, data)

    monkeypatch.setattr(connections.Connection, "data_received", counted)
    head = b"POST /sign-in HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
    with socket.create_connection(("127.0.0.1", httpx.URL(url).port), 30) as connection:
        connection.sendall(head + b"1\r\na\r\n" * 20_000 + b"0\r\n\r\n")
        assert connection.recv(4096).startswith(b"HTTP/1.1 401")
    assert max(turns) <= 16 * 1024


def test_a_batch_may_hold_more_values_than_a_single_request(client):
    items = [{"payload": [0] * 400_000}] * 2
    assert len(client.post("/v1/batch", json={"items": items}).json()["items"]) == 2


def test_the_payload_with_the_most_values_fits(client):
    payload = [[]] * (values.MAX_JSON_BYTES // 3)
    assert client.post("/v1/work", json={"payload": payload}).status_code == 201


@given(st.lists(st.sampled_from([*"ab=&+%4é;", "%41", "%C3%A9", "%ff", "%2B"])).map("".join))
@example("a=" + "%C3%A9" * 3000)
@example("a=x" + "%C3%A9" * 3000)
@example("a=xx" + "%C3%A9" * 3000)
def test_a_form_reads_as_the_standard_library_reads_it(body):
    assert forms._parse(body.encode()).multi_items() == parse_qsl(body)
