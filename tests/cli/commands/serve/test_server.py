"""`worklane serve` as a real process."""

import json
import os
import re
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from tests.support.processes import WORKLANE, eventually
from worklane import InvalidInput, Settings
from worklane.cli.commands.serve import server as serve
from worklane.web import server

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


class Served:
    """Stands in for systemd, and keeps stdout and stderr in one log as the journal does."""

    def __init__(self, spawn, folder, database, *flags, journal=False):
        self.config, self._log = folder / "config.toml", folder / "serve.log"
        self.config.write_text('[monitor]\nlisten = 0\nsweep_every = "50ms"\n')
        with self._log.open("w") as log:
            self._channel = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
            self._channel.bind("")
            self._channel.settimeout(60)
            stream = os.fstat(log.fileno())
            environment = os.environ | {
                "NOTIFY_SOCKET": self._channel.getsockname().decode().replace("\0", "@"),
                "JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}" if journal else "",
            }
            line = "serve", "--listen", 0, "--db", database.location, "--config", self.config
            self.process = spawn(*WORKLANE, *line, *flags, env=environment, stdout=log, stderr=log)
        self.hear("READY=1")
        self.secret = Path(f"{database.location}-token").read_text().strip()
        self.bearer = {"Authorization": f"Bearer {self.secret}"}

    def hear(self, message):
        while message not in self._channel.recv(4096).decode().splitlines():
            pass

    def log(self):
        return self._log.read_text()

    def stop(self):
        with self._channel:
            self.process.send_signal(signal.SIGTERM)
            self.hear("STOPPING=1")
            return self.process.wait(30)


def test_only_the_first_start_writes_the_link_to_a_log(spawn, tmp_path, database):
    first = Served(spawn, tmp_path, database)
    link = re.search(r"Sign in (http://127\.0\.0\.1:\S+)", first.log())[1]
    assert "Set-Cookie" in httpx.get(link).headers
    assert (first.stop(), first.log().count(first.secret)) == (0, 1)

    second = Served(spawn, tmp_path, database, "--json")
    printed = json.loads(second.log())
    assert (printed["sign_in"], printed["token_file"]) == (None, f"{database.location}-token")
    assert httpx.get(f"{printed['url']}/v1/status", headers=first.bearer).status_code == 200
    assert second.stop() == 0


def test_as_a_service_it_monitors_reloads_and_ends_open_waits(spawn, tmp_path, database):
    served = Served(spawn, tmp_path, database, "--with-monitor", journal=True)
    url = re.search(r"Serving (\S+)", served.log())[1]
    served.hear("WATCHDOG=1")
    assert "worklane_" in httpx.get(re.search(r"\S+/metrics", served.log())[0]).text

    named = served.bearer | {"Host": "work.example.com"}
    assert httpx.get(f"{url}/v1/status", headers=named).status_code == 403
    with served.config.open("a") as config:
        config.write('[server]\nallowed_hosts = ["work.example.com"]\n')
    served.process.send_signal(signal.SIGHUP)
    eventually(lambda: httpx.get(f"{url}/v1/status", headers=named).status_code == 200)

    with closing(HTTPConnection(urlsplit(url).netloc, timeout=30)) as poll:
        poll.request("POST", "/v1/claim", '{"owner": "a", "wait": 60}', served.bearer)
        with httpx.stream("GET", f"{url}/v1/events", headers=served.bearer) as stream:
            assert (stream.status_code, served.stop()) == (200, 0)
            stream.read()  # raises if it was cut, not ended
        assert poll.getresponse().status == 204
    assert served.secret not in served.log()
    assert " error " not in served.log()


def test_a_port_in_use_is_named_and_no_token_is_made(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = cli("serve", "--listen", taken.getsockname()[1])
    assert refused.status == 1 and "already in use): choose another address" in refused.err
    assert cli("token", "list", "--json").json == []


def test_an_address_open_to_other_machines_is_warned_of(open_ledger, monkeypatch, caplog):
    assert not server.is_loopback("0.0.0.0")
    monkeypatch.setattr(server, "is_loopback", lambda host: False)  # so as to open no such port
    with closing(server.Server(open_ledger({"server": {"listen": 0}}))) as exposed:
        exposed.start()
        exposed.stop()
    assert "put a TLS proxy in front" in caplog.text


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: None)
    assert "`web` extra" in cli("serve").err


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ({"listen": "off"}, "write HOST:PORT"),
        ({"allowed_hosts": ["https://example.com"]}, "no scheme or port"),
        ({"allowed_hosts": ["example.com:443"]}, "no scheme or port"),
        ({"allowed_hosts": ["*"]}, "whole name"),
        ({"allowed_hosts": 1}, "a list"),
        ({"trusted_proxies": ["proxy"]}, "write an address"),
    ],
)
def test_a_wrong_server_setting_is_named(database, table, says):
    with pytest.raises(InvalidInput, match=f"server.{next(iter(table))}.*{says}"):
        Settings.from_table({"server": table})
