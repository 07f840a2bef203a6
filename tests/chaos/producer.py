"""Runs a producer, with a thread for each part of the workload, until it is killed."""

import itertools
import random
import sys
import threading
import time
import traceback
from contextlib import suppress

from tests.chaos.diary import note
from tests.chaos.workload import PRODUCING
from tests.chaos.workload.base import WORLD, retry
from worklane import Ledger, NotFound

LONGEST_QUEUE = 30  # past this, the producers wait, so that a slow machine gets less work


def pause(seconds, request):
    """The test cuts the pause short by making the file `request`. One producer takes it."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        with suppress(FileNotFoundError):
            return request.unlink()
        time.sleep(min(left, 0.5))


def keep_producing(part, ledger, has_room, instance, seed):
    name = part.__name__.rpartition(".")[2]
    rng = random.Random(f"{seed}/{instance}/{name}")
    for number in itertools.count():
        # The first pause is half as long, so that restarts do not change the amount of work.
        pause(rng.uniform(0, part.PAUSE) + part.PAUSE / 2 * bool(number), WORLD / f"{name}.wanted")
        has_room.wait()
        try:
            # The item was pruned. If it was lost instead, the checker misses it in the archive.
            with suppress(NotFound):
                part.produce(ledger, f"{instance}/{name}/{number}", rng)
        except Exception:
            note("surprise", error=traceback.format_exc())


def main(instance, seed):
    ledger, has_room = retry(Ledger), threading.Event()
    for part in PRODUCING:
        arguments = (part, ledger, has_room, instance, seed)
        threading.Thread(target=keep_producing, args=arguments, daemon=True).start()
    while True:
        queued = retry(ledger.count_work, status="queued", source="manual")
        has_room.set() if queued <= LONGEST_QUEUE else has_room.clear()
        time.sleep(0.5)


if __name__ == "__main__":
    main(*sys.argv[1:])
