"""Writes and reads diaries: append-only files of what each process did and was told.

A process gets a new diary each time it starts.
"""

import json
import os
import time
from bisect import insort
from collections import defaultdict
from pathlib import Path


def note(what, **facts):
    """One unbuffered write, so a SIGKILL leaves the line whole or absent."""
    line = json.dumps({"what": what, "at": time.monotonic(), **facts})
    with Path(os.environ["CHAOS_DIARY"]).open("ab", buffering=0) as file:
        file.write(f"{line}\n".encode())


class Reader:
    """Reads only what is new, because a long test asks many times a second."""

    def __init__(self, folder):
        self._folder, self._listed_at = folder, 0
        self._known, self._growing = set(), []
        self._read = defaultdict(int)
        self._notes = defaultdict(list)

    def notes(self, final=False):
        """Every note so far, by what it is about, oldest first.

        Unless `final`, those of a process that has just started may be missing.
        """
        if final or time.monotonic() > self._listed_at + 0.2:
            names = os.listdir(self._folder)  # noqa: PTH208 (quicker, and there are thousands)
            new = {name for name in names if name.endswith(".jsonl")} - self._known
            self._known |= new
            self._growing += [
                self._folder / name for name in sorted(new, key=lambda n: (len(n), n))
            ]
            self._listed_at = time.monotonic()
        for path in self._growing:
            if path.stat().st_size > self._read[path]:
                with path.open("rb") as file:
                    file.seek(self._read[path])
                    whole, newline, _ = file.read().rpartition(b"\n")
                self._read[path] += len(whole + newline)
                for entry in map(json.loads, whole.splitlines()):
                    insort(self._notes[entry["what"]], entry, key=lambda entry: entry["at"])
        # Of the diaries NAME-1, NAME-2 and so on, only the last can still grow.
        self._growing = list({p.stem.rpartition("-")[0]: p for p in self._growing}.values())
        return self._notes
