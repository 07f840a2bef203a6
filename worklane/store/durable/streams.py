"""Reads and writes the emitted values in `runtime_work_stream`."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from worklane.model.agent.emitted import Emitted
from worklane.store.base import Row, Tx, placeholders

_SELECT = "SELECT position, step_id, try_number, value_json FROM runtime_work_stream"


class StreamRow(NamedTuple):
    position: int
    step_id: str | None
    try_number: int
    value_json: str
    end_byte: int
    mark: str | None


class End(NamedTuple):
    """How many values a stream has, and their size."""

    position: int
    byte: int


def append(tx: Tx, work_id: str, rows: Sequence[StreamRow]) -> None:
    """The caller has locked the item, so values commit in the order of their positions."""
    columns = ("work_id", *StreamRow._fields)
    insert = f"INSERT INTO runtime_work_stream ({', '.join(columns)}) VALUES "
    done = 0
    while left := len(rows) - done:
        # Use only a few lengths of statement, so that they do not crowd the caches of statements.
        count = next(size for size in (64, 16, 4, 1) if size <= left)
        values = [value for row in rows[done : done + count] for value in (work_id, *row)]
        tx.send(insert + ", ".join([f"({placeholders(columns)})"] * count), values)
        done += count


def end(tx: Tx, work_id: str) -> End:
    sql = """SELECT position, end_byte FROM runtime_work_stream WHERE work_id = ?
             ORDER BY position DESC LIMIT 1"""
    return End(*(tx.one(sql, (work_id,)) or (0, 0)))


def marked(tx: Tx, work_id: str) -> list[Row]:
    """The step, try and mark of each value that has a mark."""
    sql = f"""SELECT step_id, try_number, mark
              FROM runtime_work_stream {tx.indexed_by("runtime_work_stream_marked")}
              WHERE work_id = ? AND mark IS NOT NULL"""
    return tx.all(sql, (work_id,))


def after(tx: Tx, work_id: str, position: int, limit: int) -> list[Emitted]:
    sql = f"{_SELECT} WHERE work_id = ? AND position > ? ORDER BY position LIMIT ?"
    return list(map(_decode, tx.all(sql, (work_id, position, limit))))


def newest(tx: Tx, work_id: str, limit: int, size: int) -> list[Emitted]:
    """The last `limit` values, oldest first, less those that end before the last `size` bytes."""
    last = end(tx, work_id)
    sql = f"{_SELECT} WHERE work_id = ? AND position > ? AND end_byte > ? ORDER BY position"
    return list(map(_decode, tx.all(sql, (work_id, last.position - limit, last.byte - size))))


def _decode(row: Row) -> Emitted:
    position, step_id, try_number, value_json = row
    return Emitted(position, step_id, try_number, json.loads(value_json))
