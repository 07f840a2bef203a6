"""Reads, locks and writes the items in `runtime_work`."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from worklane.model.errors import LeaseLost
from worklane.model.status import EventType, ItemKind
from worklane.model.work import Work
from worklane.store.base import Row, Tx, placeholders
from worklane.store.row_writes import Insert, Update, update_sql
from worklane.store.work import rows

_IDS_PER_QUERY = 500
# A paused outside run keeps its token in `closed_with`.
_TOKEN = "CASE waiting_purpose WHEN 'approval' THEN closed_with ELSE lease_token END"
_HELD = f"WHERE work_id = ? AND {_TOKEN} = ?"
_IS_HELD = f"SELECT 1 FROM runtime_work {_HELD}"


class Stamp(NamedTuple):
    """What the schema's trigger will write into the event for a change of status."""

    event: EventType
    actor: str
    message: str | None = None
    detail: Mapping[str, Any] | None = None
    by_plan: bool = False  # True if a plan's own rules allowed the change. It is not stored


def select(tx: Tx, clauses: str, values: Sequence[Any] = ()) -> list[Work]:
    sql = f"SELECT {rows.WORK_COLUMNS} FROM runtime_work {clauses}"
    return [rows.decode(row) for row in tx.all(sql, values)]


def select_one(tx: Tx, clauses: str, values: Sequence[Any] = ()) -> Work | None:
    found = select(tx, clauses, values)
    return found[0] if found else None


def get(tx: Tx, work_id: str) -> Work | None:
    return select_one(tx, "WHERE work_id = ?", (work_id,))


def lock(tx: Tx, work_id: str) -> Work | None:
    return select_one(tx, f"WHERE work_id = ? {tx.for_update}", (work_id,))


def lock_without_values(tx: Tx, work_id: str) -> Work | None:
    """Like `lock`, but the payload and the result are left out."""
    sql = f"SELECT {rows.WITHOUT_VALUES} FROM runtime_work WHERE work_id = ? {tx.for_update}"
    row = tx.one(sql, (work_id,))
    return rows.decode(row) if row else None


def lock_if_free(tx: Tx, work_id: str) -> Work | None:
    return select_one(tx, f"WHERE work_id = ? {tx.for_update_skip_locked}", (work_id,))


def lock_those_free(tx: Tx, work_ids: Sequence[str]) -> list[Work]:
    """Like `lock_if_free` for many items, which come back in the order given."""
    found: dict[str, Work] = {}
    for start in range(0, len(work_ids), _IDS_PER_QUERY):
        some = work_ids[start : start + _IDS_PER_QUERY]
        clauses = f"WHERE work_id IN ({placeholders(some)}) {tx.for_update_skip_locked}"
        found |= {work.work_id: work for work in select(tx, clauses, some)}
    return [found[work_id] for work_id in work_ids if work_id in found]


def not_locked(tx: Tx, work_ids: Sequence[str]) -> set[str]:
    """Return the ids of those items that no writer has locked."""
    found: set[str] = set()
    for start in range(0, len(work_ids), _IDS_PER_QUERY):
        some = work_ids[start : start + _IDS_PER_QUERY]
        sql = f"""SELECT work_id FROM runtime_work
                  WHERE work_id IN ({placeholders(some)}) {tx.for_share_skip_locked}"""
        found.update(work_id for (work_id,) in tx.all(sql, some))
    return found


def lock_held(tx: Tx, work_id: str, token: str) -> Work | None:
    """Lock the item if `token` still holds its lease. This one statement is the fence."""
    held = select_one(tx, f"{_HELD} {tx.for_update}", (work_id, token))
    if held:
        tx.fenced[work_id] = token
    return held


def lock_held_if_free(tx: Tx, leases: Sequence[tuple[str, str]]) -> list[Work | None]:
    """For each work id and token, lock the item if it is still held and nobody has locked it."""
    sql = f"SELECT {rows.WORK_COLUMNS} FROM runtime_work {_HELD} {tx.for_update_skip_locked}"
    found = tx.together(*[(sql, lease) for lease in leases])
    return [rows.decode(each[0]) if each else None for each in found]


def is_held(tx: Tx, work_id: str, token: str) -> bool:
    return tx.one(_IS_HELD, (work_id, token)) is not None


def lost_among(tx: Tx, leases: Sequence[tuple[str, str]]) -> set[tuple[str, str]]:
    """Return the pairs of work id and token whose lease is no longer held.

    It asks for the few that are lost, as each row that a busy process fetches waits for the GIL.
    """
    sql = f"""WITH lease (work_id, token) AS (VALUES {", ".join(["(?, ?)"] * len(leases))})
              SELECT work_id, token FROM lease WHERE NOT EXISTS (
                  SELECT 1 FROM runtime_work w
                  WHERE w.work_id = lease.work_id AND w.lease_token = lease.token)"""
    return set(tx.all(sql, [part for lease in leases for part in lease]))


def lock_if_held(tx: Tx, work_id: str, token: str) -> bool:
    """Like `lock_held`, for a caller that does not need the item."""
    return tx.one(f"{_IS_HELD} {tx.for_update}", (work_id, token)) is not None


def lock_those_held(tx: Tx, leases: Sequence[tuple[str, str]]) -> None:
    """Check and lock many leases in one round trip, so that `update` need not check each one."""
    for start in range(0, len(leases), _IDS_PER_QUERY):
        some = leases[start : start + _IDS_PER_QUERY]
        is_wanted, ids = tx.among("work_id", [work_id for work_id, _ in some])
        sql = f"SELECT work_id, {_TOKEN} FROM runtime_work WHERE {is_wanted} {tx.for_update}"
        tx.fenced.update(set(some).intersection(tx.all(sql, ids)))


def was_closed_with(tx: Tx, work_id: str, token: str) -> bool:
    sql = "SELECT 1 FROM runtime_work WHERE work_id = ? AND closed_with = ?"
    return tx.one(sql, (work_id, token)) is not None


def find(tx: Tx, source: str, source_id: str, source_run_id: str | None) -> Work | None:
    return find_many(tx, [(source, source_id, source_run_id)])[0]


def find_many(tx: Tx, identities: Sequence[tuple[str, str, str | None]]) -> list[Work | None]:
    """The item with each source, source id and run id, in one round trip."""
    sql = f"""SELECT {rows.WORK_COLUMNS} FROM runtime_work
              WHERE source_system = ? AND source_id = ? AND coalesce(source_run_id, '') = ?"""
    found = tx.together(
        *[(sql, (str(source), name, run or "")) for source, name, run in identities]
    )
    return [rows.decode(each[0]) if each else None for each in found]


def ids_from(tx: Tx, prefix: str, limit: int) -> list[str]:
    sql = "SELECT work_id FROM runtime_work WHERE work_id >= ? ORDER BY work_id LIMIT ?"
    return [work_id for (work_id,) in tx.all(sql, (prefix, limit)) if work_id.startswith(prefix)]


def children_after(tx: Tx, parent_id: str, after_seq: int, limit: int) -> list[Work]:
    where = "WHERE parent_id = ? AND seq > ? ORDER BY seq LIMIT ?"
    return select(tx, where, (parent_id, after_seq, limit))


def children(tx: Tx, parent_id: str) -> list[Work]:
    return select(tx, "WHERE parent_id = ? ORDER BY seq", (parent_id,))


def children_to_cancel(tx: Tx, parent_id: str) -> list[Work]:
    """The children that were spawned to be cancelled when their parent ends."""
    return select(tx, "WHERE parent_id = ? AND on_parent_end = 'cancel' ORDER BY seq", (parent_id,))


def insert(tx: Tx, new: Sequence[Work], actor: str) -> list[Work | None]:
    """Add the items in order. One is None if a concurrent transaction has stored its identity."""
    encoded = [_encode_new(work, actor) for work in new]
    seqs: list[int | None] = []
    for names, alike in groupby(encoded, key=itemgetter(0)):
        seqs += tx.insert_many(_insert_of(names), [values for _, values in alike])
    return [work._with({"seq": seq}) if seq else None for work, seq in zip(new, seqs, strict=True)]


def _encode_new(work: Work, actor: str) -> tuple[tuple[str, ...], Row]:
    """The id comes first, as it does in a new `Work`: `insert_many` tells the rows apart by it."""
    names, values = rows.encode({**vars(work), "policy": None, "last_actor": actor})
    return names, (*values, *rows.dump_policy(work.policy))


@lru_cache(maxsize=256)
def _insert_of(fields: tuple[str, ...]) -> Insert:
    columns = (*map(rows.column, fields), "policy_json", "retry_policy_json")
    return Insert("runtime_work", "seq", columns, skip_duplicate=True)


def update(tx: Tx, work: Work, changes: Mapping[str, Any], stamp: Stamp | None = None) -> Work:
    """Change an item that this transaction has locked. A change of status needs a `stamp`.

    A close-out (`closed_with` in `changes`) needs no lock. Its UPDATE checks the token, and raises
    `LeaseLost` if that token no longer holds the lease.
    """
    written = {**changes, "updated_at": tx.now}
    changed = {**vars(work), **written}
    # Tokens go to the database and to the holder, never onto an item that might be shown.
    changed.pop("lease_token", None)
    fence = changed.pop("closed_with", None)
    if stamp:
        written["recorded_status"] = changes["status"]
        written["last_event"], written["last_actor"] = stamp.event, stamp.actor
        written["last_message"], written["last_detail"] = stamp.message, stamp.detail or None
    names, values = rows.encode(written)
    write = _update_of(tuple(written), names)
    if tx.fenced.pop(work.work_id, None) == fence or fence is None:
        tx.update(write, (*values, work.seq))
    elif not tx.run(update_sql(write, "lease_token"), (*values, work.seq, fence)):
        raise LeaseLost
    return Work._of(changed)


@lru_cache(maxsize=256)
def _update_of(fields: tuple[str, ...], not_null: tuple[str, ...]) -> Update:
    columns = tuple(map(rows.column, not_null))
    nulls = tuple(rows.column(name) for name in fields if name not in not_null)
    return Update("runtime_work", "seq", columns, nulls, counter="revision")


def mark_journaled(tx: Tx, work: Work) -> None:
    """Note that the item has steps or run events in its history. The caller has locked it."""
    if work.kind is ItemKind.PLAIN and not work.finished:
        sql = "UPDATE runtime_work SET kind = 'journaled' WHERE seq = ? AND finished_at IS NULL"
        tx.send(sql, (work.seq,))


def start_trace(tx: Tx, work: Work, token: str, trace_context: str) -> None:
    """Give a trace to an item that has none, if `token` still holds its lease."""
    sql = """UPDATE runtime_work SET trace_context = ?
             WHERE seq = ? AND lease_token = ? AND trace_context IS NULL"""
    tx.send(sql, (trace_context, work.seq, token))
