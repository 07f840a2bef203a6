"""Judges the mirror, against the host's own table."""

from tests.chaos.stored import grouped

QUOTAS = {"hosted": 25}

STATUSES = {"new": "queued", "busy": "running", "ok": "done", "error": "failed"}


def a_mirror_has_one_item_for_each_row(notes, stored):
    """An item may time out while no monitor can renew its lease."""
    mirrored = grouped(stored.where(source="conversation"), lambda item: item.name)
    for id in mirrored.keys() - stored.host_jobs.keys():
        yield f"the row {id} has an item, and is not in the host's table"
    for id, (name, word) in stored.host_jobs.items():
        if len(mirrored[id]) != 1:
            yield f"the row {id} has {len(mirrored[id])} items"
        for item in mirrored[id]:
            if item.payload != {"name": name}:
                yield f"the row {id} has an item with another row's payload"
            if item.status != STATUSES[word] and item.reason != "lease_expired":
                yield f"the row {id} is {word}, and its item is {item.status}"
