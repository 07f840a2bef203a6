"""Says what a row of a host's table means for its item.

A `[[mirror]]` reads that from the row's own columns. A preset may also look elsewhere.
"""

from collections.abc import Callable
from typing import NamedTuple

from worklane.model.status import Status
from worklane.settings.mirror import MirrorSettings, normalise_status
from worklane.store.host_tables import HostRow, HostTable


class Sighting(NamedTuple):
    """A row as one scan finds it."""

    mirror: MirrorSettings
    table: HostTable
    row: HostRow
    now: float
    is_history: bool = False  # the first pass found it
    memo: str | None = None  # of the previous verdict on this row


class Verdict(NamedTuple):
    status: Status | None  # None if the row has no item, or should not change its item
    left_out: bool = False  # it has no status on purpose, and not because its word is unknown
    started: bool = True  # false if the work ended while it was still queued
    holder: str | None = None  # who holds a new item, if not the mirror's owner
    queued_since: float | None = None  # a new item's time in the queue counts from this
    summary: str | None = None
    inferred: bool = False
    memo: str | None = None  # kept while the row is watched, for the next verdict


Judge = Callable[[Sighting], Verdict]


def by_columns(seen: Sighting) -> Verdict:
    """The verdict that the mirror's `overrides` and `statuses` give."""
    for column, statuses in seen.mirror.overrides.items():
        if status := statuses.get(normalise_status(seen.row.overrides[column])):
            return Verdict(status)
    return Verdict(seen.mirror.statuses.get(normalise_status(seen.row.status)))
