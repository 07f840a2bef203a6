"""Runs a temporary PgBouncer in transaction mode, on loopback."""

import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.postgres.server import PASSWORD, free_port, unprivileged
from tests.support.processes import eventually


@contextmanager
def pgbouncer(server, connections):
    """Yield its URL. All its clients share this many connections to `server`."""
    program = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")
    if not program:
        pytest.skip("PgBouncer is not installed")
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="worklane-pooler-") as name:
        Path(name, "users").write_text(f'"tester" "{PASSWORD}"\n')
        Path(name, "settings.ini").write_text(
            f"[databases]\npostgres = host=127.0.0.1 port={server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = md5\nauth_file = users\nlogfile = log\n"
            f"pool_mode = transaction\ndefault_pool_size = {connections}\n"
        )
        command = [program, "--quiet", "settings.ini"]
        with subprocess.Popen(command, cwd=name, **unprivileged(name)) as process:
            try:
                eventually(lambda: _accepts(port))
                yield server.url.replace(f":{server.port}/", f":{port}/")
            finally:
                process.kill()


def _accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
