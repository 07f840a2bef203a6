"""Seals an item's events in a checkpoint, so that a later change to them can be detected.

A checkpoint is a `checkpoint_sealed` event and a row of `runtime_work_checkpoint`. The row holds
the previous checkpoint's seal, and a hash of each event since then, its own event included. So
sealing reads only the new events, and a check can name the exact event that differs.
"""

import hashlib
import hmac
import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from worklane.durable import entries
from worklane.durable.runs import log
from worklane.model import outside_runs
from worklane.model.errors import InvalidInput
from worklane.model.input.values import dump_json
from worklane.model.run_events import RunEventType, is_entry
from worklane.model.times import iso
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.settings.checkpoints import KEY_VARIABLE
from worklane.store import Tx
from worklane.store.durable import seals
from worklane.store.durable.seals import StoredSeal
from worklane.store.work import items

VERSION = 1
PLAIN, KEYED = "sha256", "hmac-sha256:"

_ENCODE = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(frozen=True)
class Checkpoint:
    """A sealed checkpoint. It describes the run as of the event `event_id`."""

    checkpoint_id: str
    work_id: str
    event_id: int
    reason: str
    suggested_next_action: str | None
    algorithm: str
    seal: str
    created_at: float

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "created_at": iso(self.created_at)}


def checkpoint_id(sealing_event_id: int) -> str:
    return f"ckpt_{sealing_event_id}"


def to_checkpoint(stored: StoredSeal) -> Checkpoint:
    packet = stored.packet()
    as_of, at = packet.get("event_id"), packet.get("created_at")
    return Checkpoint(
        checkpoint_id(stored.event_id),
        stored.work_id,
        as_of if isinstance(as_of, int) else stored.event_id,
        str(packet.get("reason")),
        packet.get("suggested_next_action"),
        stored.algorithm.partition(":")[0],
        stored.seal,
        at if isinstance(at, int | float) else 0,
    )


def digest(row: Sequence[Any]) -> str:
    """Hash a row of stored columns, which read the same from both databases."""
    return hashlib.sha256(_ENCODE(row).encode()).hexdigest()


def seal_of(stored: StoredSeal, key: bytes | None) -> str:
    body = stored[:-1]
    return hmac.new(key, _ENCODE(body).encode(), "sha256").hexdigest() if key else digest(body)


def algorithm_for(key: bytes | None) -> str:
    """The algorithm's name. It includes an id of the key, to tell a wrong key from a forgery."""
    return KEYED + hmac.new(key, b"worklane key id", "sha256").hexdigest()[:8] if key else PLAIN


def require_key(stored: StoredSeal, algorithm: str) -> None:
    if stored.algorithm.startswith(KEYED) and stored.algorithm != algorithm:
        have = "none is set" if algorithm == PLAIN else "another is set"
        raise InvalidInput(
            f"{stored.work_id} was sealed with a key, and {have}: "
            f"give that key in {KEY_VARIABLE} or in the settings' checkpoints.key_file"
        )


def seal(tx: Tx, work: Work, settings: Settings, reason: str, actor: str) -> Checkpoint | None:
    """Seal as part of another change. A missing or wrong key is only logged, so that it commits."""
    try:
        return create(tx, work, settings, reason, actor)
    except InvalidInput as problem:
        logging.getLogger("worklane").warning("no checkpoint was sealed: %s", problem)
        return None


def create(
    tx: Tx,
    work: Work,
    settings: Settings,
    reason: str,
    actor: str,
    *,
    event_id: int | None = None,
    suggested_next_action: str | None = None,
    accepting: list[str] | None = None,
) -> Checkpoint:
    """Seal the events since the last checkpoint. The caller has locked the item.

    `accepting` lists the problems that an operator accepts. It starts a new chain over all events.
    """
    work_id, key = work.work_id, settings.checkpoints.key()
    algorithm = algorithm_for(key)
    before = seals.newest(tx, work_id) if accepting is None else None
    if before:
        require_key(before, algorithm)
    items.mark_journaled(tx, work)
    data = {"reason": reason, **({"accepted": accepting} if accepting else {})}
    fields = {"sealed": True, "data": data}
    if outside_runs.driven_from_outside(work):
        log.append(tx, work_id, RunEventType.CHECKPOINT_SEALED, actor, fields)
    else:
        entries.append(tx, work_id, RunEventType.CHECKPOINT_SEALED, actor, fields)
    *new, own = covered = seals.events_after(tx, work_id, before.event_id if before else 0)
    newest = next((event for event in reversed(new) if is_entry(event.decoded())), own)
    packet = {
        "version": VERSION,
        "reason": reason,
        "event_id": event_id or newest.event_id,
        "suggested_next_action": suggested_next_action,
        "created_at": tx.now,
        "identity": None if before else digest(seals.identity(tx, work_id)),
        "outcome": digest(seals.outcome(tx, work_id)) if work.finished else None,
        "accepts": accepting is not None or None,
    }
    unsealed = StoredSeal(
        work_id,
        own.event_id,
        algorithm,
        before.seal if before else None,
        dump_json({name: value for name, value in packet.items() if value is not None}),
        dump_json({event.event_id: digest(event) for event in covered}),
        "",
    )
    stored = unsealed._replace(seal=seal_of(unsealed, key))
    seals.add(tx, stored)
    return to_checkpoint(stored)
