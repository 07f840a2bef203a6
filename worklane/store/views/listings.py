"""Lists the newest items, a page at a time. A page costs the same however large the ledger is."""

from worklane.model.filters import WorkFilter
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.operations import filtering


def newest(tx: Tx, wanted: WorkFilter, before_seq: int | None, limit: int) -> list[Work]:
    order = filtering.newest_first(wanted)
    after = None if before_seq is None else filtering.place_of(tx, before_seq, order)
    return filtering.newest_items(tx, wanted, after, limit)


def ageing_in(dialect: type[Tx], status: Status) -> str:
    """The clauses for the items in a live status, except those that only wait for a message."""
    if status is Status.WAITING_EXTERNAL:
        return f"""{dialect.indexed_by("runtime_work_awaits_system")}
                   WHERE status = 'waiting_external'
                     AND coalesce(waiting_purpose, '') <> 'message'"""
    return f"""{dialect.indexed_by("runtime_work_by_age")}
               WHERE status = '{Status(status)}' AND finished_at IS NULL"""
