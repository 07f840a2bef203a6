"""Reads and writes `runtime_work_message`. Whoever writes has locked the message's item."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from worklane.model.agent.messages import Message
from worklane.model.input.values import MAX_INTEGER
from worklane.store.base import Row, Tx

_COLUMNS = "event_id, topic, message_id, actor, sent_at, read_by, value_json, types_json"
_UNREAD = "work_id = ? AND read_by IS NULL"
_LIVE_ON_KEY = "key = ? AND task = ? AND finished_at IS NULL"


class NewMessage(NamedTuple):
    """A message that has passed every check that needs no ledger."""

    topic: str | None
    message_id: str | None
    actor: str
    size: int  # in bytes
    value_json: str
    types_json: str | None


class Address(NamedTuple):
    """A conversation: the items of one task that have one key."""

    key: str
    task: str


def add(tx: Tx, work_id: str, event_id: int, new: NewMessage, address: Address | None) -> None:
    sql = f"""INSERT INTO runtime_work_message
                  (work_id, event_id, sent_at, key, task, {", ".join(NewMessage._fields)})
              VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"""
    tx.send(sql, (work_id, event_id, tx.now, *(address or (None, None)), *new))


def has(tx: Tx, work_id: str, message_id: str) -> bool:
    sql = "SELECT 1 FROM runtime_work_message WHERE work_id = ? AND message_id = ?"
    return tx.one(sql, (work_id, message_id)) is not None


def item_that_has(tx: Tx, address: Address, message_id: str) -> str | None:
    sql = "SELECT work_id FROM runtime_work_message WHERE key = ? AND task = ? AND message_id = ?"
    row = tx.one(sql, (*address, message_id))
    return row[0] if row else None


def live_item_at(tx: Tx, address: Address) -> str | None:
    """The live item that the conversation's messages already go to, or else its oldest one."""
    live = f"""SELECT work_id FROM runtime_work w {tx.indexed_by("runtime_work_live_on_key")}
               WHERE {_LIVE_ON_KEY}"""
    in_use = """(SELECT 1 FROM runtime_work_message
                 WHERE work_id = w.work_id AND key IS NOT NULL LIMIT 1) IS NOT NULL"""
    current, oldest = tx.together(
        (f"{live} AND {in_use} ORDER BY seq DESC LIMIT 1", address),
        (f"{live} ORDER BY seq LIMIT 1", address),
    )
    return next((work_id for (work_id,) in (*current, *oldest)), None)


def of_work(tx: Tx, work_id: str) -> list[Message]:
    sql = f"SELECT {_COLUMNS} FROM runtime_work_message WHERE work_id = ? ORDER BY event_id"
    return list(map(_decode, tx.all(sql, (work_id,))))


def unread(tx: Tx, work_id: str, after: int = 0, limit: int = MAX_INTEGER) -> list[Message]:
    """The unread messages, oldest first. `after` is the `event_id` of a message."""
    sql = f"SELECT {_COLUMNS} {_from_unread(tx)} AND event_id > ? ORDER BY event_id LIMIT ?"
    return list(map(_decode, tx.all(sql, (work_id, after, limit))))


def unread_count_and_size(tx: Tx, work_id: str) -> tuple[int, int]:
    [(count, size)] = tx.all(f"SELECT count(*), sum(size) {_from_unread(tx)}", (work_id,))
    return count, int(size or 0)


def unread_topics(tx: Tx, work_id: str) -> set[str | None]:
    return {topic for (topic,) in tx.all(f"SELECT DISTINCT topic {_from_unread(tx)}", (work_id,))}


def has_unread_by_key(tx: Tx, work_id: str) -> bool:
    sql = f"SELECT 1 {_from_unread(tx)} AND key IS NOT NULL LIMIT 1"
    return tx.one(sql, (work_id,)) is not None


def has_read_any(tx: Tx, work_id: str) -> bool:
    sql = "SELECT 1 FROM runtime_work_message WHERE work_id = ? AND read_by IS NOT NULL LIMIT 1"
    return tx.one(sql, (work_id,)) is not None


def move_unread_by_key(tx: Tx, work_id: str, to: str) -> int:
    sql = f"UPDATE runtime_work_message SET work_id = ? WHERE {_UNREAD} AND key IS NOT NULL"
    return tx.run(sql, (to, work_id))


def mark_read(tx: Tx, work_id: str, step_id: str, event_ids: Iterable[int]) -> None:
    sql = "UPDATE runtime_work_message SET read_by = ? WHERE work_id = ? AND event_id = ?"
    for event_id in event_ids:
        tx.send(sql, (step_id, work_id, event_id))


def mark_unread(tx: Tx, work_id: str, step_id: str) -> None:
    sql = "UPDATE runtime_work_message SET read_by = NULL WHERE work_id = ? AND read_by = ?"
    tx.send(sql, (work_id, step_id))


def _from_unread(tx: Tx) -> str:
    index = tx.indexed_by("runtime_work_message_by_reader")
    return f"FROM runtime_work_message {index} WHERE {_UNREAD}"


def _decode(row: Row) -> Message:
    event_id, topic, message_id, actor, sent_at, read_by, value, types = row
    value, types = json.loads(value), types and json.loads(types)
    return Message(event_id, topic, message_id, actor, sent_at, read_by, value, types)
