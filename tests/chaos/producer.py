"""Runs a producer that creates items, and replies to or cancels some, until it is killed."""

import itertools
import random
import sys
import time

from tests.chaos.diary import note
from worklane import Ledger, NewWork, NotAllowed, StorageError

TASKS = ("pay", "pay", "flaky", "approve", "delegate", "http", "http", "abandon")


def retry(call, *arguments, **options):
    """Repeat the call during an outage. The docs say that each call made here is safe to repeat."""
    while True:
        try:
            return call(*arguments, **options)
        except StorageError as error:
            note("outage", error=str(error))
            time.sleep(0.1)


def new_work(name, rng):
    task = rng.choice(TASKS)
    keyed = task in ("pay", "http") and rng.random() < 0.2
    return NewWork(
        source_id=name,
        task=task,
        payload={"name": name, "reconcile": rng.random() < 0.5, "text": "x" * rng.randrange(999)},
        key=f"key-{rng.randrange(8)}" if keyed else None,
    )


def create(ledger, batch):
    for asked, work in zip(batch, retry(ledger.create_many, batch), strict=True):
        note("created", work=work.work_id, name=asked.source_id, payload=asked.payload)
        yield work


def follow_up(ledger, work, rng):
    name = work.source_id
    if work.task == "approve" and rng.random() < 0.9:
        retry(ledger.reply, f"ok:{name}", name, reply_id=name)
        note("replied", work=work.work_id, ref=f"ok:{name}", value=name)
    elif rng.random() < 0.05:
        note("cancelling", work=work.work_id)
        try:
            retry(ledger.cancel, work.work_id)
        except NotAllowed:
            return
        note("cancelled", work=work.work_id)


def main(instance, seed):
    rng, numbers = random.Random(f"{seed}/{instance}"), itertools.count()
    ledger = retry(Ledger)
    while True:
        batch = [new_work(f"{instance}/{next(numbers)}", rng) for _ in range(rng.randint(1, 3))]
        created = list(create(ledger, batch))
        if rng.random() < 0.1:
            created = list(create(ledger, batch))
        for work in created:
            time.sleep(rng.uniform(0, 0.7))
            follow_up(ledger, work, rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
