"""Work in the states that the dashboard acts on."""

from worklane import App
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
