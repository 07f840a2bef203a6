"""Runs the benchmarks: `python -m benchmarks [NAME ...]`. Exits with 1 if a target is missed."""

import argparse
import os
import platform
import sqlite3
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = (
    "lifecycle", "worker", "postgres", "durable", "streams", "scale", "daemon", "web", "steady",
    "mirror", "startup", "hook", "upgrade", "breakdown",
)  # fmt: skip

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
parser.add_argument("--dir", default=".", help="a folder on the disk to measure (default: here)")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(NAMES):
    parser.error(f"no benchmark is called {', '.join(unknown)}: use {', '.join(NAMES)}")

print(f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}, {os.cpu_count()} CPUs")
with tempfile.TemporaryDirectory(dir=arguments.dir, prefix=".bench-") as scratch:
    os.environ["XDG_CONFIG_HOME"] = scratch  # use the defaults, not the user's settings
    os.environ.pop("WORKLANE_CONFIG", None)
    met = [
        comparison.run(Path(scratch).absolute())
        for name in arguments.names or NAMES
        for comparison in import_module(f"benchmarks.{name}").comparisons()
    ]
sys.exit(0 if all(met) else 1)
