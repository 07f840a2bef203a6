"""Defines the app, and the calls that the handlers and producers of every part share."""

import os
import time
from pathlib import Path

from tests.chaos import outlasting
from tests.chaos.diary import note
from tests.chaos.rules.waits import KEEP_WARM
from worklane import App, Happened, StorageError

FOLDER = Path(os.environ["CHAOS_DIARY"]).parents[1]
WORLD = FOLDER / "world"  # what is outside the ledger, and out of the faults' reach

app = App()
_claimed_at = {}  # for each `_warm` item, the time of the claim that began its last execution


def cold_and_warm(**options):
    """Register a handler that waits as two tasks, and return both. The second is kept warm."""

    def register(handler):
        name = handler.__name__
        return (
            app.task(name, **options)(handler),
            app.task(f"{name}_warm", **options, **KEEP_WARM)(handler),
        )

    return register


def holder(ctx):
    """The owner and the attempt, which each handler gives as its result."""
    if _claimed_at.pop(ctx.work.work_id, ctx.work.status_since) != ctx.work.status_since:
        note("stayed_warm", work=ctx.work.work_id)
    return {"owner": ctx.work.owner, "attempt": ctx.work.attempt_count}


def begin(ctx):
    """Note the start of an execution, and return the item's id."""
    work = ctx.work
    note("claimed", work=work.work_id, owner=work.owner, attempt=work.attempt_count)
    if work.task.endswith("_warm"):
        _claimed_at[work.work_id] = work.status_since
    return work.work_id


def _begin_and_give_holder(ctx):
    begin(ctx)
    return holder(ctx)


outlasting.register(app, _begin_and_give_holder)


def transfer(work, step, reference=None):
    """Make a payment. It is a line in a diary, which no rollback can undo."""
    time.sleep(0.05)  # room for a fault on either side
    note("paid", work=work, step=step, reference=reference)
    (WORLD / f"{work}.{step}").touch()
    time.sleep(0.05)


def was_paid(work, step):
    return (WORLD / f"{work}.{step}").exists()


def look_up(work, step, reference=None):
    """Never returns NotHappened, because a stopped worker may still continue and pay."""
    return Happened(None) if was_paid(work, step) else None


def pay_once(ctx, step):
    ctx.effect(step, transfer, ctx.work.work_id, step, kind="payment", reconcile=look_up)
    note("recorded", work=ctx.work.work_id, step=step)


def retry(call, *arguments, **options):
    """Repeat the call during an outage. The docs say that each call made here is safe to repeat."""
    while True:
        try:
            return call(*arguments, **options)
        except StorageError as error:
            note("outage", error=str(error))
            time.sleep(0.1)


def submit(ledger, task, name, payload=None):
    work = retry(task.submit, ledger, payload, source_id=name).work_id
    note("created", work=work, name=name, payload=payload)
    return work


def reply(ledger, work, ref):
    """Answer a wait that nothing races, so its handler must hear the answer."""
    retry(ledger.reply, ref, f"yes to {ref}", reply_id="first")
    note("replied", work=work, ref=ref, value=f"yes to {ref}")


def wait_until(condition):
    """Give up after a while, because the item may be waiting on an unknown payment."""
    deadline = time.monotonic() + 10
    while not (met := retry(condition)) and time.monotonic() < deadline:
        time.sleep(0.25)
    return met
