import asyncio
import json
import socket
from dataclasses import replace
from urllib.parse import urlsplit

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from worklane import Runs, Settings, StorageError
from worklane.model.input import request_limits, values
from worklane.web import body_limits, errors

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

START = "/internal/runs/start"


def nested(depth, core=0):
    return core if depth == 0 else [nested(depth - 1, core)]


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:80", "127.0.0.1:8748", "[::1]:8748"])
def test_loopback_names_are_answered(client, host):
    assert client.post(START, json={"agentId": "a"}, headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["", "example.com", "localhost.example.com", "127.0.0.1.example.com", "a@localhost"]
)
def test_any_other_host_is_refused_even_with_a_token(client, ledger, host):
    refused = client.post(START, json={"agentId": "a"}, headers={"Host": host})
    assert (refused.status_code, ledger.list_work()) == (403, [])
    assert "server.allowed_hosts" in refused.json()["error"]


def test_a_host_in_the_settings_is_answered(client, ledger):
    named = Settings.from_table({"server": {"allowed_hosts": ["Work.Example.com"]}})
    ledger.settings = replace(ledger.settings, server=named.server)
    asked = {"Host": "work.example.com:443"}
    assert client.post(START, json={"agentId": "a"}, headers=asked).status_code == 200


@pytest.mark.parametrize("path", ["/", "/v1/status", "/v1/nothing", "/internal/runs/x"])
def test_every_answer_forbids_inline_code_framing_and_sniffing(client, path):
    for host in ("localhost", "example.com"):
        headers = client.get(path, headers={"Host": host}).headers
        policy = headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and "*" not in policy
        assert headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize("label", [None, "application/x-www-form-urlencoded", "text/plain"])
def test_json_needs_no_label_beside_a_bearer_token(client, label):
    headers = {"Content-Type": label} if label else {}
    assert client.post(START, content='{"agentId": "a"}', headers=headers).status_code == 200


def test_a_payload_at_the_ledgers_limits_fits_however_it_is_escaped(client, ledger):
    payload = nested(values.MAX_NESTING, "<" * (values.MAX_JSON_BYTES - 130))
    run_id = client.post(START, json={"agentId": "a"}).json()["runId"]
    body = json.dumps({"eventType": "plan_locked", "payload": payload}).replace("<", "\\u003c")
    assert client.post(f"/internal/runs/{run_id}/events", content=body).status_code == 200
    assert Runs(ledger).events(run_id)[-1].payload == payload


@pytest.mark.parametrize(
    ("framing", "sent", "status"),
    [
        (f"Content-Length: {request_limits.MAX_BYTES + 1}", b"", b"413"),
        (
            "Transfer-Encoding: chunked",
            b"FFFFFFF\r\n" + b" " * (request_limits.MAX_BYTES + 1),
            b"413",
        ),
        (
            "Transfer-Encoding: chunked",
            b"FFFFFFF\r\n" + b"[" * (request_limits.MAX_NESTING + 1),
            b"400",
        ),
    ],
    ids=["declared", "chunked", "nested"],
)
def test_a_body_past_a_limit_is_refused_before_its_end(url, issue_token, framing, sent, status):
    head = f"POST {START} HTTP/1.1\r\nHost: localhost\r\n{framing}\r\n"
    head += f"Authorization: Bearer {issue_token('a')}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=30) as connection:
        connection.sendall(head.encode() + sent)
        assert connection.recv(4096).split()[1] == status


@given(
    text=st.text('[]{}"\\a∢屜', max_size=12),
    excess=st.integers(-1, 1),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32-be"]),
    size=st.integers(1, 9),
)
def test_nesting_is_measured_exactly_wherever_the_body_is_cut(
    database, text, excess, encoding, size
):
    value = {text: text, "deep": nested(request_limits.MAX_NESTING - 1 + excess, text)}
    data = json.dumps(value, ensure_ascii=False).encode(encoding)
    pieces = [data[at : at + size] for at in range(0, len(data), size)]

    async def receive():
        return {"type": "http.request", "body": pieces.pop(0)}

    async def passes():
        read = body_limits.limited({"type": "http", "path": START, "headers": []}, receive)
        try:
            while pieces:
                await read()
        except ValueError:
            return False
        return True

    assert asyncio.run(passes()) == (excess <= 0)


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("{", "the body is not JSON"),
        ('{"a": 1\n "b": 2}', "at line 2, column 2"),
        ("[]", "the body must be a JSON object"),
        ("", "the body is missing"),
        ("{}", "agentId is missing"),
        ('{"agentId": []}', "agentId cannot be []"),
        ('{"agentId": "\\ud800"}', "agent"),
        (b'{"agentId": "\xff"}', "not Unicode"),
    ],
)
def test_a_bad_body_gets_one_sentence(client, body, says):
    refused = client.post(START, content=body)
    assert refused.status_code == 400
    assert says in refused.json()["error"]


@pytest.mark.parametrize(
    ("error", "status", "name"),
    [(StorageError("/secret/path"), 503, "storage"), (KeyError("secret"), 500, "unexpected")],
)
def test_a_fault_is_logged_and_not_shown(client, ledger, monkeypatch, caplog, error, status, name):
    def fault(_):
        raise error

    monkeypatch.setattr(ledger._store, "read", fault)
    answer = client.get("/v1/status")
    assert (answer.status_code, answer.json()["error"]) == (status, name)
    assert "secret" in caplog.text and "secret" not in answer.text
    assert "Content-Security-Policy" in answer.headers


def test_a_wrong_path_or_method_is_a_typed_error(client):
    assert client.get("/v1/nothing").json()["error"] == "not_found"
    refused = client.delete("/v1/status")
    assert (refused.json()["error"], refused.headers["Allow"]) == ("method_not_allowed", "GET")


def test_a_part_renders_only_the_errors_under_its_prefix(client):
    errors.render_under(client.app, "/v1/own", lambda _, p: errors.json_response([p.name], 418))
    assert client.get("/v1/own/x").json() == ["not_found"]
    assert client.get("/v1/owner").status_code == 404


def test_a_proxy_on_loopback_can_say_that_the_browser_uses_tls(url, issue_token):
    link = f"{url}/sign-in?token={issue_token('a')}"
    plain, proxied = httpx.get(link), httpx.get(link, headers={"X-Forwarded-Proto": "https"})
    assert "secure" not in plain.headers["Set-Cookie"].lower()
    assert "secure" in proxied.headers["Set-Cookie"].lower()


@pytest.mark.parametrize("path", [START, "/v1/work", "/v1/plans"])
def test_without_a_valid_token_no_body_is_looked_at(client_for, path):
    stranger = client_for()
    for body in ("{", b"\xff", "[" * 100):
        for token in ({}, {"Authorization": "Bearer wlt_unknown"}):
            headers = {"Content-Type": "application/json", **token}
            assert stranger.post(path, content=body, headers=headers).status_code == 401


def test_a_name_with_stray_spaces_is_stored_and_warned_of_in_a_header(client):
    response = client.post("/v1/work", json={"task": " 退款 "})
    assert response.json()["task"] == " 退款 "
    assert response.headers["Worklane-Warning"].startswith("task ' \\u9000\\u6b3e ' starts or ends")
    assert "Worklane-Warning" not in client.post("/v1/work", json={"task": "refund"}).headers
