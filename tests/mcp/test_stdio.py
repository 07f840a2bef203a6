"""Messages that are too large or malformed, sent to a real server. It must go on serving."""

import json
import os
import subprocess

import pytest
from mcp import MCPError, StdioServerParameters

from tests.support.budgets import budget
from tests.support.processes import WORKLANE
from worklane.model.input import request_limits

PING = b'{"jsonrpc": "2.0", "id": "ping", "method": "ping"}'
PONG = {"jsonrpc": "2.0", "id": "ping", "result": {}}


def launch(home):
    options = "--agent", "lead", "--role", "orchestrator", "--db", str(home / "ledger.db")
    (config := home / "config.toml").touch()
    return [*WORKLANE, "mcp", *options, "--config", str(config)]


@pytest.fixture(scope="module")
def process(tmp_path_factory):
    command = launch(tmp_path_factory.mktemp("mcp"))
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as it:
        try:
            hello = {"capabilities": {}, "clientInfo": {"name": "test", "version": "1"}}
            params = {"protocolVersion": "2025-06-18", **hello}
            message = {"jsonrpc": "2.0", "id": 0, "method": "initialize", "params": params}
            assert "result" in ask(it, json.dumps(message).encode())
            it.stdin.write(b'{"jsonrpc": "2.0", "method": "notifications/initialized"}\n')
            yield it
        finally:
            it.kill()


def ask(process, *pieces):
    process.stdin.writelines((*pieces, b"\n"))
    process.stdin.flush()
    return json.loads(process.stdout.readline())


def call(name, *arguments):
    start = b'{"jsonrpc":"2.0","id":7,"method":"tools/call","params":{"name":"%s","arguments":{'
    return start % name, *arguments, b"}}}"


LONG = [b"a" * 1_000_000]
PARAMS_FIRST = b'{"method":"ping","params":{"id":1,"a":"'
REFUSED = {
    "400 MB": (call(b"work_show", b'"work_id":"', *LONG * 400, b'"'), 7, -32600, "limit of 8 MiB"),
    "its id comes last": (
        (PARAMS_FIRST, *LONG * 9, b'"},"jsonrpc":"2.0","id":"a\\"b"}'),
        'a"b', -32600, "limit of 8 MiB",
    ),
    "only its params have an id": (
        (PARAMS_FIRST, *LONG * 9, b'","id":2}}'), None, -32600, "8 MiB",
    ),
    "its id is not Unicode": ((b'{"id":"\\ud800","a":"', *LONG * 9, b'"}'), None, -32600, "8 MiB"),
    "values": (call(b"work_list", b'"a":[', *[b"[]," * 1000] * 2500, b"0]"), 7, -32600, "750000"),
    "nesting": (call(b"work_list", b'"a":', b"[" * 9999, b"]" * 9999), 7, -32600, "72 levels"),
    "a long number": (call(b"work_list", b'"limit":', b"9" * 99_999), 7, -32600, "4300 digits"),
    "truncated": (call(b"work_list")[:1], None, -32700, "the message is not JSON"),
    "not text": ((b"\xff\xfe\x00",), None, -32700, "the message is not JSON"),
    "a batch": ((b"[", PING, b"]"), None, -32600, "one JSON object"),
    "no method": ((b'{"jsonrpc": "2.0", "id": 7}',), 7, -32600, "with a method"),
    "an unknown tool": (call(LONG[0]), 7, -32602, "there is no tool"),
}  # fmt: skip


@pytest.mark.parametrize(("pieces", "id", "code", "says"), REFUSED.values(), ids=REFUSED)
def test_a_bad_message_gets_a_short_error_at_little_cost(process, pieces, id, code, says):
    with budget(process, megabytes=50, cpu_seconds=3):
        answer = ask(process, *pieces)
    assert (answer["id"], answer["error"]["code"]) == (id, code)
    assert says in answer["error"]["message"] and len(str(answer)) < 500
    assert ask(process, PING) == PONG


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (lambda: b",".join(b'"k%d":0' % n for n in range(200_000)), "'k0' is not an input"),
        (lambda: b'"outputs":[%s0]' % (b"[]," * 200_000), "outputs.0 cannot be []"),
    ],
    ids=["unknown keys", "wrong items"],
)
def test_a_call_with_very_many_faults_names_the_first(process, arguments, says):
    with budget(process, megabytes=150, cpu_seconds=3):
        result = ask(process, *call(b"work_close_out", arguments()))["result"]
    assert result["isError"] and says in result["content"][0]["text"]
    assert len(str(result)) < 5000


def test_a_message_may_be_as_long_as_the_limit(process):
    assert ask(process, PING.ljust(request_limits.MAX_BYTES)) == PONG
    assert "error" in ask(process, PING.ljust(request_limits.MAX_BYTES + 1))


def test_blank_lines_a_bom_and_crlf_change_nothing(process):
    assert ask(process, b"\n \r\n\xef\xbb\xbf", PING, b"\r") == PONG


def test_a_message_cut_off_by_the_end_of_stdin_is_answered(tmp_path):
    command = launch(tmp_path)
    ended = subprocess.run(command, input=PING[:30], capture_output=True, check=True)
    assert json.loads(ended.stdout)["error"]["code"] == -32700


def test_the_official_client_gets_each_error_and_goes_on(connect, tmp_path):
    program, *arguments = launch(tmp_path)
    lead = connect(StdioServerParameters(command=program, args=arguments, env=dict(os.environ)))
    with pytest.raises(MCPError, match="limit of 8 MiB"):
        lead("work_show", work_id="a" * 9_000_000)
    with pytest.raises(MCPError) as unknown:
        lead("work_shwo")
    assert unknown.value.error.code == -32602
    assert lead("work_list")["items"] == []
