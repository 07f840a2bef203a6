"""Judges what was pruned. The other rules miss an item that went without being archived."""

from bisect import bisect

from tests.chaos.stored import ENDED

QUOTAS = {"archived": 50}

KEPT = 20  # the `max_count` of the settings


def only_what_is_due_is_pruned(notes, stored):
    for work in stored.pruned:
        item = stored.items[work]
        if item.status not in ENDED:
            yield f"{work} was pruned, and the archive has it as {item.status}"
        elif not may_be_pruned(stored, work, stored.events[-1].id + 1):
            yield f"{work} was pruned before {KEPT} others had ended after it"
        if item.parent and item.parent not in stored.pruned:
            yield f"{work} was pruned before its parent"
        if work in stored.streams or work in stored.tokens:
            yield f"{work} was pruned, and has left rows behind"


def may_be_pruned(stored, work, before):
    """Whether the item is pruned, and was already due before the event with this id."""
    if work not in stored.pruned:
        return False
    status = stored.items[work].status
    ended, now = (
        bisect(stored.changes_to[status], id, key=lambda event: event.id)
        for id in (stored.event_that_made(work, status), before - 1)
    )
    return now - ended >= KEPT
