"""Handlers whose code changes while an item is live, in a safe way and in an unsafe way.

Each execution takes the old code or the new, as a restarted worker would. A deploy is for one
item, so that there can be many, and so that each one meets an item with old steps.
"""

import time

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import WORLD, app, begin, holder
from worklane import step

PAUSE = 14

charge = step(base.transfer, name="charge", was="pay", kind="payment", reconcile=base.look_up)


def old_code(ctx, work):
    ctx.effect("quote", time.sleep, 0.05, kind="read")
    base.pay_once(ctx, "pay")
    note("heard", work=work, value=ctx.wait_user(f"ok:{work}"))


def safe_code(ctx, work):
    """It replaces the read, renames the payment with `was`, and adds one at the end."""
    ctx.effect("price", time.sleep, 0.05, kind="read")
    charge(work, "pay")
    note("heard", work=work, value=ctx.wait_user(f"ok:{work}"))
    base.pay_once(ctx, "tip")


def unsafe_code(ctx, work):
    """It renames the payment, and does not say so."""
    ctx.effect("charge", base.transfer, work, "pay", kind="payment", reconcile=base.look_up)


def execute(ctx, new_code, what):
    work = begin(ctx)
    is_deployed = (WORLD / f"{work}.deployed").exists()
    if is_deployed:
        note(what, work=work)
    (new_code if is_deployed else old_code)(ctx, work)
    return holder(ctx)


@app.task
def safe_edit(ctx, _):
    return execute(ctx, safe_code, "edited_safely")


@app.task
def unsafe_edit(ctx, _):
    return execute(ctx, unsafe_code, "edited_unsafely")


def deploy(work):
    """Deploy once the old code has paid. Its outcome may or may not be stored by then."""
    if has_paid := base.wait_until(lambda: base.was_paid(work, "pay")):
        (WORLD / f"{work}.deployed").touch()
    return has_paid


def produce(ledger, name, rng):
    safe = base.submit(ledger, safe_edit, f"{name}/safe")
    unsafe = base.submit(ledger, unsafe_edit, f"{name}/unsafe")
    if deploy(safe):
        base.reply(ledger, safe, f"ok:{safe}")
    if deploy(unsafe):
        base.retry(ledger.reply, f"ok:{unsafe}", "this is never heard", reply_id="first")
