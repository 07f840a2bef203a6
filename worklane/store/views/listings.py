"""Lists the newest items, a page at a time. A page costs the same however large the ledger is."""

from collections.abc import Sequence

from worklane.model.status import LIVE, Source, Status
from worklane.model.work import Work
from worklane.store.base import Query, Tx
from worklane.store.operations import pauses
from worklane.store.work.items import select


def newest(
    tx: Tx, statuses: Sequence[Status], sources: Sequence[Source], before_seq: int, limit: int
) -> list[Work]:
    if not statuses and not sources:
        return select(tx, "WHERE seq < ? ORDER BY seq DESC LIMIT ?", (before_seq, limit))
    seqs, values = newest_seqs(tx, statuses, sources, before_seq, limit)
    # Sort here. Given ORDER BY, PostgreSQL would scan the whole table in order, to avoid a sort.
    return sorted(select(tx, f"WHERE seq IN ({seqs})", values), key=lambda work: -work.seq)


def newest_seqs(
    tx: Tx, statuses: Sequence[Status], sources: Sequence[Source], before_seq: int, limit: int
) -> Query:
    if not statuses and not sources:
        sql = "SELECT seq FROM runtime_work WHERE seq < ? ORDER BY seq DESC LIMIT ?"
        return sql, (before_seq, limit)
    # The index is sorted only within one status and source. So take the newest of each, and merge.
    heads = [
        f"""SELECT * FROM (
                SELECT seq FROM runtime_work {tx.indexed_by("runtime_work_by_status")}
                WHERE status = '{Status(status)}' AND source_system = '{Source(source)}' AND seq < ?
                ORDER BY seq DESC LIMIT ?) AS head"""
        for status in statuses or Status
        for source in sources or Source
    ]
    sql = f"{' UNION ALL '.join(heads)} ORDER BY seq DESC LIMIT ?"
    return sql, (*(before_seq, limit) * len(heads), limit)


def oldest_since(tx: Tx) -> dict[Status, float]:
    """For each live status, the earliest time at which one of its items entered it.

    Paused work is left out, as it is not late.
    """
    sql = "SELECT status_since FROM runtime_work {} ORDER BY status_since LIMIT 1"
    queued = pauses.longest_queued_since(tx)
    return ({} if queued is None else {Status.QUEUED: queued}) | {
        status: row[0]
        for status in LIVE
        if status is not Status.QUEUED and (row := tx.one(sql.format(ageing_in(tx, status))))
    }


def ageing_in(tx: Tx, status: Status) -> str:
    """The clauses for the items in a live status, except those that only wait for a message."""
    if status is Status.WAITING_EXTERNAL:
        return f"""{tx.indexed_by("runtime_work_awaits_system")} WHERE status = 'waiting_external'
                   AND coalesce(waiting_purpose, '') <> 'message'"""
    return f"""{tx.indexed_by("runtime_work_by_age")}
               WHERE status = '{Status(status)}' AND finished_at IS NULL"""
