"""Judges the orders that were refunded."""

QUOTAS = {"refunded": 50}


def undone_work_is_not_retried(notes, stored):
    for entry in notes["shipped"]:
        yield f"{entry['work']} was shipped after its refund"
    for work in {entry["work"] for entry in notes["refunded"]}:
        if work not in stored.items or stored.items[work].reason != "compensated":
            yield f"{work} was refunded, and did not end as compensated"
    paid = {(entry["work"], entry["step"]) for entry in notes["paid"]}
    for item in stored.where(reason="compensated"):
        if not {(item.id, "charge"), (item.id, "refund")} <= paid:
            yield f"{item.id} ended as compensated, without a charge and a refund"
