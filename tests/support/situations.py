"""Brings items into the states that an operator acts on."""

import asyncio

from worklane import App, Runs
from worklane.testing import drain


def waiting(ledger, ref, message=None, kind="user", **options):
    work = ledger.create_work(**options)
    ledger.claim(work.work_id, owner="agent").wait(kind, ref, message=message)
    return work.work_id


def failed(ledger, summary="it broke", **options):
    work = ledger.create_work(**options)
    ledger.claim(work.work_id, owner="agent").fail("validation", summary=summary)
    return work.work_id


def paying(step="pay"):
    """An app whose payment is always cut off, which leaves its outcome unknown."""

    def pay():
        raise TimeoutError("no answer")

    app = App()
    app.task("refund")(lambda ctx, payload: ctx.effect(step, pay, kind="payment"))
    return app


def unknown(ledger, step="pay"):
    work = ledger.create_work(task="refund")
    drain(paying(step), ledger)
    return work.work_id


def unknown_outside(ledger):
    """An outside run that was cancelled between its payment's request and its outcome."""
    runs = Runs(ledger)
    work_id = runs.start("agent", "pay the bill").work_id
    runs.record(work_id, "execution_requested", kind="payment", key="k1", step="pay")
    ledger.cancel(work_id)
    return work_id


def asking_two():
    """An app whose task `deal` waits for two people at once."""
    app = App()

    @app.task
    async def deal(ctx, _):
        return await asyncio.gather(
            ctx.wait_user("legal", message="Is it lawful?"),
            ctx.wait_user("finance", message="Can we pay?"),
        )

    return app


def paying_under(step, paid):
    """An app whose task `bill` pays, waits on `ok`, and then mails."""
    app = App()

    @app.task
    def bill(ctx, _):
        ctx.effect(step, paid.append, step, kind="payment")
        ctx.wait_user("ok")
        ctx.effect("mail", list, kind="notification")

    return app


def renamed(ledger, paid):
    """An item that has stopped, as a deploy renamed its payment from `pay` to `charge`."""
    work_id = ledger.create_work(task="bill").work_id
    drain(paying_under("pay", paid), ledger)
    ledger.reply("ok")
    drain(paying_under("charge", paid), ledger)
    assert ledger.get(work_id).error_class == "replay_mismatch"
    return work_id
