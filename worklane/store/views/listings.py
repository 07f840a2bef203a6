"""Lists the newest items, a page at a time. A page costs the same however large the ledger is."""

from worklane.model.filters import WorkFilter
from worklane.model.status import LIVE, Status
from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.operations import filtering, pauses


def newest(tx: Tx, wanted: WorkFilter, before_seq: int | None, limit: int) -> list[Work]:
    order = filtering.newest_first(wanted)
    after = None if before_seq is None else filtering.place_of(tx, before_seq, order)
    found = filtering.page(tx, wanted, order, after, limit)
    return filtering.items_at(tx, [place.seq for place in found])


def oldest_since(tx: Tx) -> dict[Status, float]:
    """For each live status, the earliest time at which one of its items entered it.

    Paused work is left out, as it is not late.
    """
    sql = "SELECT status_since FROM runtime_work {} ORDER BY status_since LIMIT 1"
    queued = pauses.longest_queued_since(tx)
    others = [status for status in LIVE if status is not Status.QUEUED]
    found = tx.together(*[(sql.format(ageing_in(tx, status)), ()) for status in others])
    return ({} if queued is None else {Status.QUEUED: queued}) | {
        status: oldest[0][0] for status, oldest in zip(others, found, strict=True) if oldest
    }


def ageing_in(tx: Tx, status: Status) -> str:
    """The clauses for the items in a live status, except those that only wait for a message."""
    if status is Status.WAITING_EXTERNAL:
        return f"""{tx.indexed_by("runtime_work_awaits_system")} WHERE status = 'waiting_external'
                   AND coalesce(waiting_purpose, '') <> 'message'"""
    return f"""{tx.indexed_by("runtime_work_by_age")}
               WHERE status = '{Status(status)}' AND finished_at IS NULL"""
