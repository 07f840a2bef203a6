"""Ask for approval without holding a lease, or a process, until the answer comes."""

import worklane


def refund(lease: worklane.Lease) -> worklane.Work:
    """Runs twice for each item: once to ask, and once with the reply."""
    work = lease.work
    if work.reply is None:
        question = f"Refund order {work.payload['order']}?"
        ref = f"approve:{work.work_id}"
        return lease.wait("user", ref, message=question, timeout="4h", escalate_after="1h")
    if work.reply.value == "yes":
        return lease.close_out("done", summary="refunded")
    return lease.close_out("cancelled", summary="refused")


with worklane.Ledger("example.db") as ledger:
    ledger.create_work(task="refund", payload={"order": 1042})

    while lease := ledger.claim(owner="agent-1", task="refund"):
        work = refund(lease)
        print(work.status)

        if work.waiting_ref:
            # In real use this comes hours later, from another process or `worklane reply`.
            ledger.reply(work.waiting_ref, "yes")
