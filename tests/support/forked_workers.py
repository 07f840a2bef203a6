"""Starts workers that die at a crash point. They are forked, as a framework takes seconds to load.

As a program, it takes a module with `build_app(url)` and `warm_up()`, a model's URL and a ledger.
It forks a worker for each crash point on its input, and prints the worker's exit status.
"""

import gc
import importlib
import os
import sys
from pathlib import Path
from subprocess import PIPE

import worklane
from worklane.durable.steps import crashpoints
from worklane.testing import drain


def start(spawn, module_name, url, location):
    """Return a function that runs a worker with a crash point, and returns its exit status."""
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    command = sys.executable, "-m", __name__, module_name, url, location
    parent = spawn(*command, stdin=PIPE, stdout=PIPE, env=environment)

    def run(point):
        print(point, file=parent.stdin, flush=True)
        return int(parent.stdout.readline())

    return run


def fork_workers(module_name, url, location):
    module = importlib.import_module(module_name)
    module.warm_up()  # model clients build their classes on first use
    gc.freeze()
    for point in sys.stdin:
        if not (child := os.fork()):
            os.environ["WORKLANE_CRASH_AT"] = point.strip()
            importlib.reload(crashpoints)
            drain(module.build_app(url), worklane.Ledger(location))
            os._exit(0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    fork_workers(*sys.argv[1:])
