"""Writes and reads diaries: append-only files of what each process did and was told.

A process gets a new diary each time it starts.
"""

import json
import os
import time
from collections import defaultdict
from pathlib import Path


def note(what, **facts):
    """One unbuffered write, so a SIGKILL leaves the line whole or absent."""
    line = json.dumps({"what": what, "at": time.monotonic(), **facts})
    with Path(os.environ["CHAOS_DIARY"]).open("ab", buffering=0) as file:
        file.write(f"{line}\n".encode())


class Reader:
    def __init__(self, folder):
        self._folder = folder
        self._read = defaultdict(int)
        self._notes = defaultdict(list)

    def notes(self):
        """Every note so far, by what it is about."""
        for path in self._folder.glob("*.jsonl"):
            if path.stat().st_size > self._read[path]:
                with path.open("rb") as file:
                    file.seek(self._read[path])
                    whole, newline, _ = file.read().rpartition(b"\n")
                self._read[path] += len(whole + newline)
                for entry in map(json.loads, whole.splitlines()):
                    self._notes[entry["what"]].append(entry)
        return self._notes
