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


def keep_producing(part, ledger, instance, seed):
    name = part.__name__.rpartition(".")[2]
    rng, has_produced = random.Random(f"{seed}/{instance}/{name}"), WORLD / f"{name}.produced"
    if has_produced.exists():  # or the number of restarts would decide the amount of work
        time.sleep(rng.uniform(0, part.PAUSE))
    for number in itertools.count():
        try:
            # The item was pruned. If it was lost instead, the checker misses it in the archive.
            with suppress(NotFound):
                part.produce(ledger, f"{instance}/{name}/{number}", rng)
                has_produced.touch()
        except Exception:
            note("surprise", error=traceback.format_exc())
        time.sleep(rng.uniform(0.5, 1.5) * part.PAUSE)


def main(instance, seed):
    ledger = retry(Ledger)
    for part in PRODUCING:
        threading.Thread(target=keep_producing, args=(part, ledger, instance, seed)).start()
    threading.Event().wait()  # Python starts no thread once the main one has ended


if __name__ == "__main__":
    main(*sys.argv[1:])
