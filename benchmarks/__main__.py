"""Runs the benchmarks: `python -m benchmarks [NAME ...]`. Exits with 1 if a target is missed."""

import argparse
import os
import platform
import sqlite3
import sys
import tempfile
import time
import traceback
from importlib import import_module
from pathlib import Path

from benchmarks.support.results import Result, table

HERE = Path(__file__).parent
MODULES = {
    path.stem: ".".join(path.relative_to(HERE.parent).with_suffix("").parts)
    for folder in (HERE, HERE / "operations")
    for path in sorted(folder.glob("[a-z]*.py"))
}
# `breakdown` is a profile, and has no target.
BY_DEFAULT = [name for name in MODULES if name != "breakdown"]

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(MODULES)}")
parser.add_argument("-k", default="", metavar="TEXT", help="only cases with this in their title")
parser.add_argument("--dir", default=".", help="a folder on the disk to measure (default: here)")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(MODULES):
    parser.error(f"no benchmark is called {', '.join(unknown)}: use {', '.join(MODULES)}")

print(f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}, {os.cpu_count()} CPUs")
results: list[tuple[str, Result]] = []
broken = []
with tempfile.TemporaryDirectory(dir=arguments.dir, prefix=".bench-") as scratch:
    os.environ["XDG_CONFIG_HOME"] = os.fspath(Path(scratch).resolve())  # not the user's settings
    os.environ.pop("WORKLANE_CONFIG", None)
    for name in arguments.names or BY_DEFAULT:
        started = time.monotonic()
        try:
            for case in import_module(MODULES[name]).comparisons():
                if arguments.k.lower() in case.title.lower():
                    results += [(name, result) for result in case.run(Path(scratch).resolve())]
        except Exception:  # a long run keeps its other results
            traceback.print_exc()
            broken.append(name)
        print(f"\n{name} took {time.monotonic() - started:.0f} s", flush=True)

print(f"\n{table(results)}")
missed = [f"{name}: {result.case}" for name, result in results if not result.met]
for heading, lines in ("Missed a target", missed), ("Failed to run", broken):
    if lines:
        print(f"\n{heading}:", *lines, sep="\n  ")
if not results and not broken:
    parser.error(f"no case has {arguments.k!r} in its title")
sys.exit(1 if missed or broken else 0)
