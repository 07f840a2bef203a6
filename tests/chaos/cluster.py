"""Starts the processes of a chaos test with their settings, and keeps them running."""

import os
import subprocess
import sys
from pathlib import Path

from tests.chaos import ports, power, process
from tests.chaos.process import Process
from tests.chaos.rules import pruning, schedules

NAMES = (
    *("producer1", "producer2", "worker1", "worker2", "client1", "client2"),
    *("monitor1", "monitor2", "server"),
)

# These shorten the times, and allow so many attempts that no fault can make an item fail. Waits
# outlast every jump of the clock, and pruning goes by count, which no jump changes.
SETTINGS = f"""
[defaults]
lease_ttl = "900ms"
renew_every = "300ms"
grace = "100ms"
waiting_user_timeout = "365d"
waiting_external_timeout = "365d"

[defaults.retry]
max_attempts = 100
initial_backoff_sec = 0.1
max_backoff_sec = 0.5

[storage]
busy_timeout = "1s"

[monitor]
sweep_every = "200ms"
pointer = "active-work.json"

[spool]
dir = "disk/spool"

[retention]
max_count = {pruning.KEPT}
archive_dir = "disk/archive"

[plans]
workspaces = ["world"]
max_retries = 100

[[schedule]]
name = "tick"
every = {schedules.EVERY}
task = "tick"
missed = "all"
max_catch_up = 2

[[mirror]]
db = "world/host.db"
table = "jobs"
source = "conversation"
payload = ["name"]
recent = "all"
statuses = {{ new = "queued", busy = "running", ok = "done", error = "failed" }}
"""


class Cluster:
    def __init__(self, folder, stack, database, seed, break_fencing, synchronous=None):
        self.database, self.crashes = database, []
        self.folder, self.diaries = folder, folder / "diaries"
        for name in ("diaries", "world", "disk"):
            (folder / name).mkdir(exist_ok=True)
        (folder / "settings.toml").write_text(
            SETTINGS.replace("[storage]", f'[storage]\nsynchronous = "{synchronous}"')
            if synchronous
            else SETTINGS
        )
        listen = {name: ports.reserve(stack) for name in ("monitor1", "monitor2", "server")}
        self.environment = environment = {
            **{k: v for k, v in os.environ.items() if not k.startswith(("WORKLANE_", "NOTIFY_"))},
            **database.environment,
            "PYTHONPATH": str(Path(__file__).parents[2]),
            "PYTHONDONTWRITEBYTECODE": "",  # or each of hundreds of starts compiles everything
            "PYTHONUNBUFFERED": "1",
            "WORKLANE_DB": database.location,
            "WORKLANE_CONFIG": str(folder / "settings.toml"),
            "XDG_STATE_HOME": str(folder / "state"),
            "CHAOS_PORT": str(listen["server"]),
        }
        environment["CHAOS_TOKEN"] = _token(environment)
        power.sync_all(environment)
        worklane = "tests.chaos.unfenced" if break_fencing else "worklane"
        commands = {
            "producer": ["tests.chaos.producer", "{instance}", str(seed)],
            "worker": [worklane, "worker", "tests.chaos.workload:app", "--concurrency", "8"],
            "client": ["tests.chaos.client", "{instance}"],
            "monitor": [worklane, "monitor"],
            "server": [worklane, "serve"],
        }
        self.processes = {}
        for name in NAMES:
            command, port = commands[name.rstrip("12")], listen.get(name)
            if port:
                command = [*command, "--listen", f"127.0.0.1:{port}"]
            self.processes[name] = Process(name, command, self.diaries, environment)
        stack.callback(self.kill_all)

    def keep_running(self):
        self.database.keep_running()
        self.crashes += filter(None, [each.keep_running() for each in self.processes.values()])

    def kill_all(self):
        process.kill(*self.processes.values())

    def stop_producing(self):
        process.kill(self.processes.pop("producer1"), self.processes.pop("producer2"))


def _token(environment):
    command = [sys.executable, "-m", "worklane", "token", "create", "chaos", "--scope", "work"]
    return subprocess.check_output(command, env=environment, text=True).strip()
