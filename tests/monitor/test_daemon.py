"""`worklane monitor` as a real process."""

import json
import os
import re
import signal
import socket
import subprocess
from contextlib import closing, suppress
from http.client import HTTPConnection

import pytest

from tests.support.processes import WORKLANE, eventually, program
from worklane import Ledger

SHORT_LEASE = {"lease_ttl": "300ms", "grace": 0}


class Daemon:
    """Stands in for systemd: starts the monitor, and collects its notifications."""

    def __init__(self, spawn, folder, channel):
        self._spawn, self._channel, self._notifications = spawn, channel, []
        self.config, self._log = folder / "config.toml", folder / "monitor.log"
        self.pointer = folder / "active.json"

    def configure(self, more="", sweep_every="50ms", listen="127.0.0.1:0"):
        self.config.write_text(
            f'[monitor]\nlisten = "{listen}"\nsweep_every = "{sweep_every}"\n'
            f'pointer = "{self.pointer}"\n{more}'
        )

    def start(self, database, **environment):
        if not self.config.exists():
            self.configure()
        environment |= {
            "NOTIFY_SOCKET": self._channel.getsockname().decode().replace("\0", "@"),
            "WORKLANE_CONFIG": str(self.config),
            "WORKLANE_DB": database.location,
        }
        with self._log.open("w") as log:
            self.process = self._spawn(
                *WORKLANE, "monitor", env=os.environ | environment, stderr=log, stdout=log
            )
        eventually(lambda: "READY=1" in self.notifications() or self.process.poll() is not None)

    def notifications(self):
        with suppress(BlockingIOError):
            while True:
                self._notifications += self._channel.recv(4096).decode().splitlines()
        return self._notifications

    def await_notification(self, message, times=1):
        """Wait until the monitor has sent `message` that many more times."""
        wanted = self.notifications().count(message) + times
        eventually(lambda: self.notifications().count(message) >= wanted)

    def reload(self):
        ready = self.notifications().count("READY=1")
        self.process.send_signal(signal.SIGHUP)
        eventually(lambda: self.notifications().count("READY=1") > ready)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        eventually(lambda: self.notifications() and self.process.poll() is not None)
        assert "Traceback" not in self.log()
        return self.process.returncode

    def log(self):
        return self._log.read_text()

    def get(self, path):
        port = re.findall(r"http://127\.0\.0\.1:(\d+)", self.log())[-1]
        with closing(HTTPConnection("127.0.0.1", int(port), timeout=30)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read().decode()


@pytest.fixture
def daemon(spawn, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.bind(f"\0worklane-test-{os.urandom(8).hex()}")
        channel.setblocking(False)
        yield Daemon(spawn, tmp_path, channel)


@pytest.fixture
def ledger(open_ledger):
    return open_ledger(clock=None)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_daemon_expires_serves_and_stops_cleanly(number, daemon, database, ledger, hold, status):
    lease = hold(policy=SHORT_LEASE)
    daemon.pointer.write_text("left by a crash")
    daemon.start(database)
    eventually(lambda: daemon.notifications() and status(lease) == "timeout")
    daemon.await_notification("WATCHDOG=1")
    assert json.loads(daemon.pointer.read_text())["active"] == []
    assert ledger.status().monitor_alive
    expired = 'worklane_timeouts_total{kind="lease_expired",source="manual"} 1.0'
    assert expired in daemon.get("/metrics")[1]
    assert [daemon.get(path)[0] for path in ("/healthz", "/metrics?x", "/")] == [200, 200, 404]
    assert daemon.stop(number) == 0
    assert "STOPPING=1" in daemon.notifications()


def test_doubtful_settings_are_warned_of_at_the_start_and_on_sighup(daemon, sqlite):
    daemon.configure('[[schedule]]\nname = "a"\ncron = "*/90 * * * *"')
    daemon.start(sqlite)
    assert 'write every = "90m"' in daemon.log()
    daemon.configure('[retention]\nmax_age = "6m"')
    daemon.reload()
    assert "after only 6 minutes" in daemon.log()


def test_sighup_takes_good_settings_and_keeps_them_over_bad(daemon, database, tmp_path):
    daemon.configure(sweep_every="1h")
    daemon.start(database)
    daemon.pointer = tmp_path / "moved.json"
    daemon.configure()
    daemon.reload()
    daemon.await_notification("WATCHDOG=1", 3)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for bad, complaint in [
            ({"more": "sweep_evry = 1"}, "did you mean 'sweep_every'"),
            ({"listen": f"127.0.0.1:{taken.getsockname()[1]}"}, "cannot listen"),
        ]:
            daemon.configure(sweep_every="1h", **bad)
            daemon.reload()
            assert re.search(f"keeping the old settings.*{complaint}", daemon.log())
            daemon.pointer.unlink()
            daemon.await_notification("WATCHDOG=1", 3)
            assert daemon.pointer.exists()
    assert daemon.get("/healthz")[0] == 200
    assert daemon.notifications().count("RELOADING=1") == 3


def test_a_failing_duty_fails_the_health_check_but_feeds_the_watchdog(
    daemon, database, ledger, hold, status
):
    daemon.pointer.mkdir()
    daemon.configure(sweep_every="1h")  # which the watchdog's interval must shorten
    lease = hold(policy=SHORT_LEASE)
    daemon.start(database, WATCHDOG_USEC="150000")
    daemon.await_notification("STATUS=Failing: pointer", 3)
    daemon.await_notification("WATCHDOG=1", 3)
    eventually(lambda: daemon.notifications() and status(lease) == "timeout")
    assert ledger.status().monitor_alive
    code, body = daemon.get("/healthz")
    assert (code, json.loads(body)["failing"]) == (503, ["pointer"])
    daemon.pointer.rmdir()
    daemon.await_notification("STATUS=Sweeping")
    assert daemon.get("/healthz")[0] == 200


def test_the_watchdog_is_fed_while_a_sweep_waits_for_a_lock(daemon, sqlite):
    Ledger(sqlite.location).close()
    daemon.configure('[storage]\nbusy_timeout = "1h"')
    with closing(sqlite.connect()) as other:
        other.execute("BEGIN IMMEDIATE")
        daemon.start(sqlite, WATCHDOG_USEC="150000")
        daemon.await_notification("WATCHDOG=1", 5)
        assert not any(sent.startswith("STATUS") for sent in daemon.notifications())


def test_the_watchdog_goes_hungry_once_the_ledger_is_replaced(daemon, sqlite, tmp_path):
    daemon.start(sqlite, WATCHDOG_USEC="150000")
    daemon.await_notification("WATCHDOG=1")
    (tmp_path / "new.db").touch()
    (tmp_path / "new.db").replace(sqlite.location)
    daemon.await_notification("STATUS=Failing: ledger", 2)
    fed = daemon.notifications().count("WATCHDOG=1")
    daemon.await_notification("STATUS=Failing: ledger", 3)
    assert daemon.notifications().count("WATCHDOG=1") == fed


def test_the_watchdog_of_another_process_is_not_fed(daemon, sqlite):
    daemon.start(sqlite, WATCHDOG_USEC="150000", WATCHDOG_PID=str(os.getpid()))
    daemon.await_notification("STATUS=Sweeping", 3)
    assert "WATCHDOG=1" not in daemon.notifications()


def test_daemon_rides_out_a_locked_database(daemon, sqlite):
    daemon.configure('[storage]\nbusy_timeout = "100ms"')
    daemon.start(sqlite)
    with closing(sqlite.connect()) as other:
        other.execute("BEGIN IMMEDIATE")
        daemon.await_notification("STATUS=Failing: ledger", 2)
        assert "worklane_ledger_up 1.0" in daemon.get("/metrics")[1]
    with Ledger(sqlite.location) as ledger:
        work = ledger.create_work(policy={"start_timeout": "1ms"})
        eventually(lambda: daemon.notifications() and ledger.get(work.work_id).status == "timeout")
    assert daemon.stop() == 0


def test_daemon_sweeps_on_when_the_wall_clock_is_set_back_and_forward(daemon, sqlite, tmp_path):
    offset = tmp_path / "offset"

    def set_clock(to):
        draft = offset.with_suffix(".new")
        draft.write_text(to)
        draft.replace(offset)

    # The wrapper would take the signals and fix the time, so it only says where its library is.
    ask = [program("faketime"), "-m", "-f", "+0", "printenv", "LD_PRELOAD"]
    library = subprocess.run(ask, capture_output=True, text=True, check=True).stdout.strip()
    set_clock("+0")
    daemon.start(
        sqlite,
        LD_PRELOAD=library,
        FAKETIME_TIMESTAMP_FILE=str(offset),
        FAKETIME_NO_CACHE="1",
        FAKETIME_DONT_FAKE_MONOTONIC="1",
    )
    daemon.await_notification("WATCHDOG=1")
    with Ledger(sqlite.location) as ledger:
        work = ledger.create_work(policy={"lease_ttl": "1h", "renew_every": "30m"})
        lease = ledger.claim(owner="agent")
        for to, logged in [("-1d", "jumped by -"), ("+10y", "jumped by +")]:
            set_clock(to)
            eventually(lambda logged=logged: daemon.notifications() and logged in daemon.log())
            daemon.await_notification("WATCHDOG=1", 3)
            assert daemon.get("/healthz")[0] == 200
        assert ledger.get(work.work_id).status == "running"
        assert lease.close_out().status == "done"
    assert daemon.stop() == 0
