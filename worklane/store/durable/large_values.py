"""Reads and writes `runtime_work_value`, which holds the step values that are too large for events.

A value's JSON text is stored in parts, under its SHA-256, so that no statement is large.
"""

import hashlib
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

from worklane.model.run_events import RunEventType
from worklane.store.base import Tx

PART_CHARS = 1024 * 1024


class Damaged(Exception):
    """A stored value is not the one that its digest names. The text says how."""


class Reference(NamedTuple):
    """What an event says of its large value, and of that value's types if it has any."""

    sha256: str
    types_sha256: str | None = None


def reference(work_id: str, event_type: str, fields: Any) -> Reference | None:
    """The large value that an event with this payload refers to, if any."""
    if event_type != RunEventType.EXECUTION_SUCCEEDED or not isinstance(fields, dict):
        return None
    return reference_in(fields.get("data")) if fields.get("journal") == work_id else None


def reference_in(data: Any) -> Reference | None:
    large = data.get("large") if isinstance(data, dict) else None
    if not isinstance(large, dict):
        return None
    types = large.get("types_sha256")
    return Reference(str(large.get("sha256")), types and str(types))


def split(text: str) -> Iterator[str]:
    return (text[start : start + PART_CHARS] for start in range(0, len(text), PART_CHARS))


def digest_of(text: str) -> str:
    digest = hashlib.sha256()
    for part in split(text):
        digest.update(part.encode())
    return digest.hexdigest()


def put_part(tx: Tx, work_id: str, digest: str, number: int, content: str) -> None:
    """Store one part. One that is already there is written again only if it has been damaged."""
    sql = """INSERT INTO runtime_work_value AS v (work_id, digest, part, content)
             VALUES (?, ?, ?, ?)
             ON CONFLICT (work_id, digest, part) DO UPDATE SET content = excluded.content
             WHERE v.content <> excluded.content"""
    tx.send(sql, (work_id, digest, number, content))


def parts(tx: Tx, work_id: str, digest: str) -> Iterator[str]:
    """Yield the parts in order. After the last, raise `Damaged` if they are not the value."""
    sql = "SELECT content FROM runtime_work_value WHERE work_id = ? AND digest = ? AND part = ?"
    found = hashlib.sha256()
    for number in count():
        if not (row := tx.one(sql, (work_id, digest, number))):
            break
        found.update(row[0].encode())
        yield row[0]
    if found.hexdigest() != digest:
        raise Damaged("was changed or cut short" if number else "is missing")


def text(tx: Tx, work_id: str, digest: str) -> str:
    return "".join(parts(tx, work_id, digest))


def fault(tx: Tx, work_id: str, value: Reference) -> str | None:
    """What is wrong with the stored value, or None. It holds only one part in memory at a time."""
    try:
        for digest in filter(None, value):
            for _ in parts(tx, work_id, digest):
                pass
    except Damaged as damage:
        return str(damage)
    return None
