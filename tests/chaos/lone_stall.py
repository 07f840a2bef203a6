"""Stalls the database while no other fault is near, and checks that no handler then runs twice.

The handlers are in `outlasting.py`. Like the checker, this imports nothing of worklane.
"""

import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress

from tests.chaos.databases import NotYet

TASKS = ("in_one_step", "making_steps", "making_async_steps", "ending", "ending_async")
AFTERMATH = 1.2  # seconds that handlers go on after the stall: longer than their time to renew


def inject(cluster, fault, until, notes):
    """Call this when no fault is in force. `until` keeps the cluster running while it waits."""
    name, processes = f"stall-{len(notes()['lone_stall'])}", cluster.processes.values()

    def wait(seconds):
        end = time.monotonic() + seconds
        until("time passes", lambda: time.monotonic() >= end)

    def entered():
        return {entry["task"] for entry in notes()["entered"] if entry["stall"] == name}

    def stall(undo):
        with suppress(NotYet):
            undo.enter_context(cluster.database.stalled(fault.form))
            return True
        return False

    until("every process is at work", lambda: all(each.ready for each in processes))
    with ExitStack() as undo:
        command = [sys.executable, "-m", "tests.chaos.outlasting", name]
        submitter = undo.enter_context(subprocess.Popen(command, env=cluster.environment))
        undo.callback(submitter.kill)
        until("handlers wait for the stall", lambda: entered() == set(TASKS))
    with ExitStack() as undo:
        until("the database stalls", lambda: stall(undo))
        began = time.monotonic()
        notes()["fault"].append({"at": began, **fault._asdict()})
        notes()["lone_stall"].append({"at": began, "stall": name})
        (cluster.diaries / f"{name}.begun").touch()
        wait(fault.lasts)
    wait(AFTERMATH)
    (cluster.diaries / f"{name}.over").touch()
    until("the stalled handlers are done", lambda: _are_done(cluster.database), pause=0.1)


def _are_done(database):
    tasks = ", ".join(f"'{task}'" for task in TASKS)
    sql = f"SELECT count(*) FROM runtime_work WHERE finished_at IS NULL AND task IN ({tasks})"
    with closing(database.connect()) as connection:
        return connection.execute(sql).fetchone()[0] == 0


def a_stall_alone_runs_no_handler_twice(notes, stored):
    """A rule of the checker. Its quota is that each of the handlers was running at each stall."""
    for stall in notes["lone_stall"]:
        entries = [entry for entry in notes["entered"] if entry["stall"] == stall["stall"]]
        running = {entry["task"] for entry in entries if entry["at"] < stall["at"]}
        for task in sorted(set(TASKS) - running):
            yield f"{task} was not running when {stall['stall']} began"
        for entry in entries:
            if entry["at"] > stall["at"] and entry["task"] in running:
                yield f"{entry['task']} ran again for {entry['work']} after {stall['stall']}"
