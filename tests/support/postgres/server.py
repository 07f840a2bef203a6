"""Runs a temporary PostgreSQL server on loopback, from the installed binaries."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

PASSWORD = "hunter2-secret"


def binaries():
    packaged = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest = max(packaged, key=lambda path: float(path.parts[-3]), default=None)
    initdb = newest or shutil.which("initdb")
    return initdb and Path(initdb).resolve().parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def unprivileged(folder):
    """Return the options of `subprocess` that run a server as `nobody`, if we are root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    os.chown(folder, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


class Server:
    """It runs with PostgreSQL's own durability settings. It may stream from another `Server`."""

    @classmethod
    def or_skip(cls):
        import pytest

        if not binaries():
            pytest.skip("PostgreSQL is not installed")
        return cls()

    def __init__(self, standby_of=None):
        self._primary = standby_of
        self._folder = Path(tempfile.mkdtemp(prefix="worklane-pg-"))
        self.data = self._folder / "data"
        self._account = unprivileged(self._folder)
        self.port = free_port()
        self.url = f"postgresql://tester:{PASSWORD}@127.0.0.1:{self.port}/postgres"
        self.socket_url = self.url.replace("127.0.0.1", quote(str(self._folder), safe=""))

    def __enter__(self):
        (self._folder / "password").write_text(PASSWORD)
        (self._folder / "password").chmod(0o644)
        login = "--username=tester", "--auth=md5", "--pwfile=password"
        if self._primary:
            copying = "--write-recovery-conf", "--checkpoint=fast", "--no-sync"
            self.run("pg_basebackup", "--pgdata=data", f"--dbname={self._primary.url}", *copying)
        else:
            self.run("initdb", "data", "--no-sync", "--encoding=UTF8", "--no-locale", *login)
        with (self._folder / "data/postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {self.port}\n")
            settings.write(f"unix_socket_directories = '{self._folder}'\n")
        self.start()
        return self

    def __exit__(self, *_):
        if self.running:
            self.stop("immediate")
        shutil.rmtree(self._folder)

    @property
    def running(self):
        return (self.data / "postmaster.pid").exists()

    def start(self, **options):
        self.run("pg_ctl", "start", "--pgdata=data", "--log=log", "--wait", **options)

    def stop(self, mode):
        self.run("pg_ctl", "stop", "--pgdata=data", "-m", mode, "--wait")

    def run(self, name, *arguments, **options):
        command = [binaries() / name, *arguments]
        done = subprocess.run(
            command, cwd=self._folder, capture_output=True, text=True, **self._account, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout
