"""Watches the archive that the monitors write as they prune, and moves its large files away."""

import os
from contextlib import suppress

from tests.chaos.diary import note
from tests.chaos.workload.base import FOLDER, WORLD

PAUSE = 1
LARGEST_FILE = 4 * 2**20  # this keeps the folder that the faults copy small

sizes = {}


def produce(ledger, name, rng):
    for path in (FOLDER / "disk" / "archive").glob("*.jsonl"):
        with suppress(FileNotFoundError):  # the other producer has moved it
            size = path.stat().st_size
            if size > sizes.setdefault(path, size):
                note("archived", size=size)
            sizes[path] = size
            if size > LARGEST_FILE:
                path.rename(WORLD / f"archive-{os.urandom(8).hex()}.jsonl")
