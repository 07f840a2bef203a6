"""Running the code of an earlier release, taken from the repository's history."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FORMAT_1 = "3b03b0b"


class Release:
    def __init__(self, commit, folder):
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            import pytest  # here, because the benchmarks do not install it

            pytest.skip(f"this checkout does not have the commit {commit}")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        self.folder = folder

    def options(self):
        """For `subprocess`. With `-P`, which `python` has, only this release can be imported."""
        return {"env": {**os.environ, "PYTHONPATH": str(self.folder)}, "text": True}

    python = (sys.executable, "-P")

    def run(self, *arguments, **options):
        command = [*self.python, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, **self.options(), **options)
        assert done.returncode == 0, done.stderr
        return done.stdout
