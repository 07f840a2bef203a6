"""Judges the items of the schedule."""

from collections import Counter
from datetime import datetime

QUOTAS = {"ticked": 50}

EVERY = 2  # seconds


def each_fire_time_has_one_item(notes, stored):
    """Times that did not run are listed in the result of one cancelled item."""
    runs, ticked = stored.where(source="scheduler"), {entry["work"] for entry in notes["ticked"]}
    for run, count in Counter(item.run for item in runs).items():
        if count > 1:
            yield f"the fire time {run} has {count} items"
    for item in runs:
        if item.reason != "missed" and item.id not in ticked:
            yield f"the fire time {item.run} never ran"
    if runs:
        # A clock that is set back may leave gaps before the oldest item, but none after it.
        covered = _span(min(runs, key=lambda item: stored.histories()[item.id][0].id))[1]
        for first, last in sorted(map(_span, runs)):
            if first > covered + EVERY:
                yield f"the fire times from {covered + EVERY} until {first} have no item"
            covered = max(covered, last)


def _span(item):
    first = item.result["first"] if item.reason == "missed" else item.run
    return tuple(int(datetime.fromisoformat(time).timestamp()) for time in (first, item.run))
