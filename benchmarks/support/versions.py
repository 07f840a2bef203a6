"""Runs today's benchmark code on two versions of worklane: this checkout and the last release.

Each version gets a folder with its package and a copy of the benchmarks, all compiled. A side runs
in a new process in that folder, and so does any command that the side starts.
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import cloudpickle

import worklane
from benchmarks.support.results import RELEASE
from tests.support.releases import Release

ROOT = Path(__file__).parents[2]
# True in the release's processes. A side needs it only for a private name that has changed since.
ON_RELEASE = ROOT.name == RELEASE
WORKLANE = Path(sys.executable).with_name("worklane")


@cache
def install(scratch: Path, *, release: bool) -> Path:
    """Make the folder of a version, and return it."""
    folder = scratch / (RELEASE if release else "current")
    with tempfile.TemporaryDirectory() as exported:
        if release:
            Release(RELEASE, exported)
        package = Path(exported if release else ROOT, "worklane")
        uncompiled = shutil.ignore_patterns("__pycache__")
        shutil.copytree(package, folder / "worklane", ignore=uncompiled)
    for shared in ("benchmarks", "tests/support"):
        shutil.copytree(ROOT / shared, folder / shared, ignore=uncompiled)
    compileall.compile_dir(folder, quiet=1)
    return folder


@contextmanager
def in_a_process(version: Path, side: Callable[[Path], Any]) -> Iterator[Callable[[Path], Any]]:
    """Yield a function that calls `side` in one process, on the `version` that `install` made."""
    ours, theirs = Pipe()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, str(theirs.fileno())],
            cwd=version,
            env={**os.environ, "PYTHONPATH": str(version)},
            pass_fds=[theirs.fileno()],
        )

    def ask(message: object) -> Any:
        ours.send_bytes(cloudpickle.dumps(message))
        try:
            return ours.recv()
        except EOFError:
            raise RuntimeError(f"a side failed on the version {version.name}: see above") from None

    with process, ours:
        imported = ask(side)
        assert imported.is_relative_to(version), f"the side imported {imported}"
        yield ask


def _serve(parent: Connection) -> None:
    side = parent.recv()
    _warm_up()
    parent.send(Path(worklane.__file__))
    while True:
        try:
            folder = parent.recv()
        except EOFError:
            return
        parent.send(side(folder))


def _warm_up() -> None:
    """Run a few handlers, so that the first round does not pay for worklane's lazy imports."""
    app = worklane.App()
    task = app.task("warm")(lambda ctx, n: ctx.effect("abs", abs, n, kind="read"))
    with tempfile.TemporaryDirectory() as folder, worklane.Ledger(f"{folder}/work.db") as ledger:
        for n in range(10):
            task.submit(ledger, n)
        worklane.Worker(app, ledger).run(drain=True)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
