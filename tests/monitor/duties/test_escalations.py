import json
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import TCPServer

import pytest

from tests.support.processes import eventually
from worklane.monitor.daemon import Monitor
from worklane.monitor.duties import escalations
from worklane.testing import sweep


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append(json.loads(body))
        self.server.headers = self.headers
        self.server.meanwhile()
        self.send_response(self.server.status)
        self.send_header("Location", "/moved")
        self.end_headers()

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with TCPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.status, server.meanwhile = [], 204, lambda: None
        server.url = f"http://127.0.0.1:{server.server_address[1]}/s3cret"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def overdue(hold, clock):
    lease = hold()
    lease.wait("user", "$(chat) 'é'", escalate_after="10m")
    clock.advance("10m")
    return lease


def deliver(monitor):
    sweep(monitor)
    return escalations.deliver(monitor._store, monitor.settings.escalation)


def test_wait_is_escalated_once_when_due_and_goes_on_waiting(ledger, clock, hold, history):
    slow, answered = hold(), hold()
    slow.wait("user", "slow", escalate_after=60)
    answered.wait("user", "quick", escalate_after=60)
    ledger.reply("quick")
    for seconds, times in [(59, 0), (1, 1), (600, 1)]:
        clock.advance(seconds)
        sweep(ledger)
        assert history(slow).count("escalated") == times
    assert "escalated" not in history(answered)
    assert ledger.status().undelivered_escalations == 0
    assert ledger.reply("slow").outcome == "answered"


def test_webhook_is_called_once(open_ledger, clock, hook, overdue, history):
    monitor = open_ledger({"escalation": {"webhook": hook.url}})
    assert deliver(monitor) == 1
    clock.advance("1h")
    assert deliver(monitor) == 0
    [notice] = hook.received
    assert (notice["work_id"], notice["waiting_ref"]) == (overdue.work.work_id, "$(chat) 'é'")
    assert history(overdue)[-2:] == ["escalated", "escalation_delivered"]


def test_login_in_the_url_is_sent_as_basic_auth(open_ledger, hook, overdue):
    url = hook.url.replace("//", "//ops:p%40ss@")
    assert deliver(open_ledger({"escalation": {"webhook": url}})) == 1
    assert hook.headers["Authorization"] == "Basic b3BzOnBAc3M="


@pytest.mark.parametrize("refusal", [500, 302])
def test_refused_notice_is_sent_by_a_later_monitor(
    refusal, open_ledger, clock, hook, overdue, caplog
):
    hook.status = refusal
    first, second = (open_ledger({"escalation": {"webhook": hook.url}}) for _ in range(2))
    assert deliver(first) == 0
    assert first.status().undelivered_escalations == 1
    assert str(refusal) in caplog.text
    assert "s3cret" not in caplog.text
    hook.status = 200
    assert deliver(second) == 0  # it backs off
    clock.advance(2)
    assert deliver(second) == 1
    assert len({notice["notice_id"] for notice in hook.received}) == 1


def test_notice_outlives_a_monitor_that_dies_sending_it(
    open_ledger, clock, hook, overdue, monkeypatch
):
    def die(*_):
        raise SystemExit

    monitor = open_ledger({"escalation": {"webhook": hook.url}})
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(escalations, "_send", die)
        deliver(monitor)
    assert deliver(monitor) == 0  # for all it knows, the other is still sending
    clock.advance("1m")
    assert deliver(monitor) == len(hook.received) == 1


def test_command_gets_the_notice_on_stdin_until_it_succeeds(open_ledger, clock, overdue, tmp_path):
    told = tmp_path / "folder" / "told"
    command = ["sh", "-c", 'cat > "$0" && echo "$WORKLANE_WORK_ID" >> "$0"', str(told)]
    monitor = open_ledger({"escalation": {"command": command}})
    assert deliver(monitor) == 0
    told.parent.mkdir()
    clock.advance(2)
    assert deliver(monitor) == 1
    notice, work_id = told.read_text("utf-8").splitlines()
    assert (json.loads(notice)["waiting_ref"], work_id) == ("$(chat) 'é'", overdue.work.work_id)


def test_command_that_hangs_is_ended_and_the_notice_kept(open_ledger, overdue, caplog):
    monitor = open_ledger({"escalation": {"command": ["sleep", "600"], "timeout": "50ms"}})
    assert deliver(monitor) == 0
    assert "took over 0.05s" in caplog.text
    assert monitor.status().undelivered_escalations == 1


def test_failing_webhook_does_not_silence_the_command(open_ledger, hook, overdue, tmp_path):
    hook.status, told = 500, tmp_path / "told"
    monitor = open_ledger({"escalation": {"webhook": hook.url, "command": ["touch", str(told)]}})
    assert deliver(monitor) == 0
    assert told.exists()


def test_slow_webhook_holds_up_no_sweep(open_ledger, clock, hook, overdue, hold, status, history):
    answer = threading.Event()
    hook.meanwhile = answer.wait
    settings = {
        "escalation": {"webhook": hook.url, "timeout": "2m"},
        "monitor": {"listen": "off", "sweep_every": "50ms"},
    }
    monitor = Monitor(open_ledger(settings))
    monitor.start()
    try:
        eventually(lambda: hook.received)
        lease = hold(policy={"execution_timeout": 1})
        clock.advance(1)
        eventually(lambda: status(lease) == "timeout")
    finally:
        answer.set()
        monitor.stop()
    assert history(overdue)[-1] == "escalation_delivered"
