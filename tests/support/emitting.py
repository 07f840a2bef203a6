"""Makes items whose handlers have emitted values."""

from tests.support.executions import execute_handler


def execute(ledger, work_id, handler):
    """Claim the item, run `handler(ctx)`, and commit its ending."""
    return ledger._store.write(execute_handler(ledger.claim(work_id, owner="w"), handler))


def cut_off_once(ledger, text="Hello"):
    """A finished item. Its step `think` emitted "Hel" and failed, and then emitted `text`."""
    work_id = ledger.create_work(task="job", policy={"retry": {"max_attempts": 1}}).work_id

    def handler(ctx, fails):
        def think():
            for token in "Hel" if fails else text:
                ctx.emit(token)
            if fails:
                raise ConnectionError

        ctx.emit({"stage": 1})
        ctx.llm("think", think)
        ctx.emit("Bye")

    execute(ledger, work_id, lambda ctx: handler(ctx, True))
    ledger.requeue(work_id)
    assert execute(ledger, work_id, lambda ctx: handler(ctx, False)).status == "done"
    return work_id
