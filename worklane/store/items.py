"""Reading and writing single rows of `runtime_work`."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from worklane.model.status import EventType
from worklane.model.values import dump_json
from worklane.model.work import Work
from worklane.store import rows
from worklane.store.base import Tx


class Stamp(NamedTuple):
    """What the schema's trigger will write into the event for a change of status."""

    event: EventType
    actor: str
    message: str | None = None
    detail: Mapping[str, Any] | None = None
    by_plan: bool = False  # not stored: it says that a plan's own rules have allowed the move


def select(tx: Tx, clauses: str, values: Sequence[Any] = ()) -> list[Work]:
    sql = f"SELECT {rows.WORK_COLUMNS} FROM runtime_work {clauses}"
    return [rows.decode(row) for row in tx.all(sql, values)]


def select_one(tx: Tx, clauses: str, values: Sequence[Any] = ()) -> Work | None:
    found = select(tx, clauses, values)
    return found[0] if found else None


def get(tx: Tx, work_id: str) -> Work | None:
    return select_one(tx, "WHERE work_id = ?", (work_id,))


def lock(tx: Tx, work_id: str) -> Work | None:
    return select_one(tx, "WHERE work_id = ? FOR UPDATE", (work_id,))


def lock_if_free(tx: Tx, work_id: str) -> Work | None:
    return select_one(tx, "WHERE work_id = ? FOR UPDATE SKIP LOCKED", (work_id,))


def lock_held(tx: Tx, work_id: str, token: str) -> Work | None:
    """The fence: one statement checks the token and locks the row against any other writer."""
    return select_one(tx, "WHERE work_id = ? AND lease_token = ? FOR UPDATE", (work_id, token))


def is_held(tx: Tx, work_id: str, token: str) -> bool:
    sql = "SELECT 1 FROM runtime_work WHERE work_id = ? AND lease_token = ?"
    return tx.one(sql, (work_id, token)) is not None


def lock_if_held(tx: Tx, work_id: str, token: str) -> bool:
    """`lock_held`, for a caller that has no need to read the row."""
    sql = "SELECT 1 FROM runtime_work WHERE work_id = ? AND lease_token = ? FOR UPDATE"
    return tx.one(sql, (work_id, token)) is not None


def was_closed_with(tx: Tx, work_id: str, token: str) -> bool:
    sql = "SELECT 1 FROM runtime_work WHERE work_id = ? AND closed_with = ?"
    return tx.one(sql, (work_id, token)) is not None


def find(tx: Tx, source: str, source_id: str, source_run_id: str | None) -> Work | None:
    return select_one(
        tx,
        "WHERE source_system = ? AND source_id = ? AND coalesce(source_run_id, '') = ?",
        (str(source), source_id, source_run_id or ""),
    )


def ids_from(tx: Tx, prefix: str, limit: int) -> list[str]:
    sql = "SELECT work_id FROM runtime_work WHERE work_id >= ? ORDER BY work_id LIMIT ?"
    return [work_id for (work_id,) in tx.all(sql, (prefix, limit)) if work_id.startswith(prefix)]


def children_after(tx: Tx, parent_id: str, after_seq: int, limit: int) -> list[Work]:
    where = "WHERE parent_id = ? AND seq > ? ORDER BY seq LIMIT ?"
    return select(tx, where, (parent_id, after_seq, limit))


def children(tx: Tx, parent_id: str) -> list[Work]:
    return select(tx, "WHERE parent_id = ? ORDER BY seq", (parent_id,))


_NEW_FIELDS = (
    "work_id", "source_system", "source_id", "source_run_id", "status_since", "deadline_at",
    "priority", "task", "key", "blocked", "available_at", "claim_mode", "parent_id",
    "created_at", "updated_at", "payload",
)  # fmt: skip
_INSERT = f"""
    INSERT INTO runtime_work ({", ".join(map(rows.column, _NEW_FIELDS))},
                              policy_json, retry_policy_json, last_actor)
    VALUES ({"?, " * len(_NEW_FIELDS)}?, ?, ?)
    ON CONFLICT DO NOTHING"""


def insert(tx: Tx, work: Work, actor: str) -> Work | None:
    """None if a concurrent transaction has stored the same identity first."""
    values = rows.encode({name: getattr(work, name) for name in _NEW_FIELDS})
    seq = tx.insert(_INSERT, (*values, *rows.dump_policy(work.policy), actor), "seq")
    return work._with({"seq": seq}) if seq else None


def update(tx: Tx, work: Work, changes: Mapping[str, Any], stamp: Stamp | None = None) -> Work:
    """Change a row that this transaction has locked. A change of status needs a `stamp`."""
    changes = {**changes, "updated_at": tx.now}
    values = rows.encode(changes)
    if stamp:
        detail = dump_json(stamp.detail) if stamp.detail else None
        values += (str(stamp.event), stamp.actor, stamp.message, detail)
    tx.send(_update_sql(tuple(changes), stamp is not None), (*values, work.seq))
    # Tokens go to the database and to the holder, never onto an item that might be shown.
    changes.pop("lease_token", None)
    changes.pop("closed_with", None)
    return work._with(changes)


@lru_cache(maxsize=256)
def _update_sql(fields: tuple[str, ...], stamped: bool) -> str:
    assignments = [f"{rows.column(name)} = ?" for name in fields]
    if stamped:
        assignments.append(
            "revision = revision + 1, "
            "last_event = ?, last_actor = ?, last_message = ?, last_detail_json = ?"
        )
    return f"UPDATE runtime_work SET {', '.join(assignments)} WHERE seq = ?"
