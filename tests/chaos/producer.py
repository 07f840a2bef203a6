"""A process that creates work, and answers and cancels some of it, until it is killed."""

import itertools
import random
import sys
import time

from tests.chaos.diary import note
from worklane import Ledger, NewWork, NotAllowed, StorageError

TASKS = ("pay", "pay", "flaky", "approve", "delegate", "http", "http", "abandon")


def insist(call, *arguments, **options):
    """Every call made here is one that the manual says is safe to repeat."""
    while True:
        try:
            return call(*arguments, **options)
        except StorageError as error:
            note("outage", error=str(error))
            time.sleep(0.1)


def new_work(name, dice):
    task = dice.choice(TASKS)
    keyed = task in ("pay", "http") and dice.random() < 0.2
    return NewWork(
        source_id=name,
        task=task,
        payload={"name": name, "reconcile": dice.random() < 0.5, "text": "x" * dice.randrange(999)},
        key=f"key-{dice.randrange(8)}" if keyed else None,
    )


def create(ledger, batch):
    for asked, work in zip(batch, insist(ledger.create_many, batch), strict=True):
        note("created", work=work.work_id, name=asked.source_id, payload=asked.payload)
        yield work


def follow_up(ledger, work, dice):
    name = work.source_id
    if work.task == "approve" and dice.random() < 0.9:
        insist(ledger.reply, f"ok:{name}", name, reply_id=name)
        note("replied", work=work.work_id, ref=f"ok:{name}", value=name)
    elif dice.random() < 0.05:
        note("cancelling", work=work.work_id)
        try:
            insist(ledger.cancel, work.work_id)
        except NotAllowed:
            return
        note("cancelled", work=work.work_id)


def main(life, seed):
    dice, numbers = random.Random(f"{seed}/{life}"), itertools.count()
    ledger = insist(Ledger)
    while True:
        batch = [new_work(f"{life}/{next(numbers)}", dice) for _ in range(dice.randint(1, 3))]
        created = list(create(ledger, batch))
        if dice.random() < 0.1:
            created = list(create(ledger, batch))
        for work in created:
            time.sleep(dice.uniform(0, 0.7))
            follow_up(ledger, work, dice)


if __name__ == "__main__":
    main(*sys.argv[1:])
