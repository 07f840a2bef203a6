import json
import re
import signal
from http.client import HTTPConnection
from subprocess import PIPE

from tests.support.processes import WORKLANE, eventually


def test_one_sweep_applies_a_timeout(cli, live):
    work = live.create_work(policy={"start_timeout": "1ms"})
    eventually(lambda: live._now() > work.deadline_at)
    assert cli("monitor", "--once", "--json").json["done"]["timeouts"] == 1
    assert live.get(work.work_id).status == "timeout"


def test_a_duty_that_fails_is_logged_escaped_and_fails_the_sweep(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text('[monitor]\npointer = "c.toml/\\u001b[2J\\n"')
    swept = cli("monitor", "--once", "--config", config)
    assert swept.status == 1
    [entry] = swept.err.splitlines()
    assert "error pointer: cannot write" in entry
    assert r"\x1b[2J\n" in entry


def test_listen_outlives_a_reload(cli, spawn, tmp_path):
    (config := tmp_path / "c.toml").write_text('[monitor]\nlisten = "off"')
    flags = ("--listen", "127.0.0.1:0", "--config", config, "--json")
    monitor = spawn(*WORKLANE, "monitor", *flags, stderr=PIPE)
    messages = (json.loads(line)["message"] for line in monitor.stderr)
    port = int(re.search(r"1:(\d+)/metrics", next(messages))[1])
    monitor.send_signal(signal.SIGHUP)
    assert "settings reloaded" in messages
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", "/metrics")
    assert connection.getresponse().status == 200
    connection.close()
    monitor.terminate()
    assert monitor.wait() == 0
