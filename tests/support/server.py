"""Runs a temporary PostgreSQL server on loopback, from the installed binaries."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

PASSWORD = "hunter2-secret"


def binaries():
    packaged = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest = max(packaged, key=lambda path: float(path.parts[-3]), default=None)
    initdb = newest or shutil.which("initdb")
    return initdb and Path(initdb).resolve().parent


class Server:
    """It runs with PostgreSQL's own durability settings, and as `nobody` when we are root."""

    @classmethod
    def or_skip(cls):
        import pytest

        if not binaries():
            pytest.skip("PostgreSQL is not installed")
        return cls()

    def __init__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="worklane-pg-"))
        self.data = self._folder / "data"
        self._account = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)
            self._account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"postgresql://tester:{PASSWORD}@127.0.0.1:{self.port}/postgres"

    def __enter__(self):
        (self._folder / "password").write_text(PASSWORD)
        (self._folder / "password").chmod(0o644)
        login = "--username=tester", "--auth=md5", "--pwfile=password"
        self.run("initdb", "data", "--no-sync", "--encoding=UTF8", "--no-locale", *login)
        with (self._folder / "data/postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '127.0.0.1'\nport = {self.port}\n")
            settings.write("unix_socket_directories = ''\n")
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
