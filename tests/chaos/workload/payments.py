"""Plain items, in batches and under keys: payments, approvals, children, cancels and HTTP work."""

import time
from contextlib import suppress

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import app, begin, holder, retry
from worklane import NewWork, NotAllowed

PAUSE = 0
TASKS = ("pay", "pay", "approve", "delegate", "http", "http", "abandon")


@app.task
def pay(ctx, payload):
    work, reconcile = begin(ctx), base.look_up if payload["reconcile"] else None
    ctx.effect("quote", time.sleep, 0.2, kind="read")
    ctx.effect("pay", base.transfer, work, "pay", kind="payment", reconcile=reconcile)
    note("recorded", work=work, step="pay")
    return holder(ctx)


@base.cold_and_warm()
def approve(ctx, _):
    work = begin(ctx)
    note("heard", work=work, value=ctx.wait_user(f"ok:{work}"))
    return holder(ctx)


@base.cold_and_warm()
def delegate(ctx, payload):
    work = begin(ctx)
    child = ctx.spawn(pay, payload)
    note("spawned", work=work, child=child)
    ctx.join(child)
    return holder(ctx)


def new_work(name, rng):
    task = rng.choice(TASKS)
    keyed = task in ("pay", "http") and rng.random() < 0.2
    return NewWork(
        source_id=name,
        task=task + rng.choice(("", "_warm")) if task in ("approve", "delegate") else task,
        payload={"reconcile": rng.random() < 0.5, "text": "x" * rng.randrange(999)},
        key=f"key-{rng.randrange(8)}" if keyed else None,
    )


def create(ledger, batch):
    for asked, work in zip(batch, retry(ledger.create_many, batch), strict=True):
        note("created", work=work.work_id, name=asked.source_id, payload=asked.payload)
        yield work


def follow_up(ledger, work, rng):
    if work.task.startswith("approve") and rng.random() < 0.9:
        base.reply(ledger, work.work_id, f"ok:{work.work_id}")
    elif rng.random() < 0.05:
        note("cancelling", work=work.work_id)
        with suppress(NotAllowed):
            retry(ledger.cancel, work.work_id)
            note("cancelled", work=work.work_id)


def produce(ledger, name, rng):
    batch = [new_work(f"{name}/{number}", rng) for number in range(rng.randint(1, 3))]
    created = list(create(ledger, batch))
    if rng.random() < 0.1:
        created = list(create(ledger, batch))
    for work in created:
        time.sleep(rng.uniform(0, 1.1))
        follow_up(ledger, work, rng)
