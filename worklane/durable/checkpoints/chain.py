"""Checks an item's chain of checkpoints against its events."""

import hmac
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from worklane.durable.checkpoints import sealing
from worklane.durable.checkpoints.sealing import PLAIN, checkpoint_id, digest
from worklane.model.output.text import printable, shorten
from worklane.model.run_events import RunEventType
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import seals
from worklane.store.durable.seals import StoredEvent, StoredSeal


@dataclass(frozen=True)
class Problem:
    """`check` is identity, checkpoints, lineage, history or key. The message names the place."""

    check: str
    message: str
    event_id: int | None = None
    checkpoint_id: str | None = None

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


def in_force(stored: Sequence[StoredSeal]) -> Sequence[StoredSeal]:
    """The checkpoints that count: those from an operator's latest `accept` onwards, or else all."""
    starts = [n for n, s in enumerate(stored) if s.previous is None and s.packet().get("accepts")]
    return stored[max(starts, default=0) :]


def accepted_until(chain: Sequence[StoredSeal]) -> int:
    """The id of the event up to which an operator has accepted the history, or 0."""
    return chain[0].event_id if chain and chain[0].packet().get("accepts") else 0


def problems(
    tx: Tx, events: Sequence[StoredEvent], chain: Sequence[StoredSeal], settings: Settings
) -> Iterator[Problem]:
    """Yield each difference between the seals and the events.

    Raises `InvalidInput` if the key that made the seals is not the one that is set.
    """
    key = settings.checkpoints.key() if chain else None
    algorithm = sealing.algorithm_for(key)
    ids = [event.event_id for event in events]
    previous: StoredSeal | None = None
    for stored in chain:
        sealing.require_key(stored, algorithm)
        name = checkpoint_id(stored.event_id)
        if fault := _fault(stored, previous, key):
            yield Problem("checkpoints", f"checkpoint {name} {fault}", None, name)
        else:
            first = bisect_right(ids, previous.event_id) if previous else 0
            yield from _differences(stored, events[first : bisect_right(ids, stored.event_id)])
            sealed_as = None if previous else stored.packet().get("identity")
            if sealed_as and sealed_as != digest(seals.identity(tx, stored.work_id)):
                message = f"its source, task, key, parent or payload is not what {name} sealed"
                yield Problem("identity", message, None, name)
        previous = stored
    known, accepted = {stored.event_id for stored in chain}, accepted_until(chain)
    for event in events:
        is_seal = event.event_type == RunEventType.CHECKPOINT_SEALED and event.event_id > accepted
        if is_seal and event.event_id not in known and event.fields().get("sealed"):
            name = checkpoint_id(event.event_id)
            yield Problem("checkpoints", f"checkpoint {name} was removed", event.event_id, name)


def _fault(stored: StoredSeal, previous: StoredSeal | None, key: bytes | None) -> str | None:
    if key and stored.algorithm == PLAIN:
        return "has a plain hash although a key is set: it is older than the key, or forged"
    expected = sealing.seal_of(stored, key)
    if not hmac.compare_digest(expected.encode(), stored.seal.encode()):
        return "does not match its seal: its packet, its hashes or the seal was edited"
    if stored.previous != (previous.seal if previous else None):
        return "does not follow from the checkpoint before it"
    return None


def _differences(stored: StoredSeal, events: Sequence[StoredEvent]) -> Iterator[Problem]:
    name, sealed = checkpoint_id(stored.event_id), stored.hashes()
    for event in events:
        expected = sealed.pop(str(event.event_id), None)
        if expected != digest(event):
            what = "was changed or moved" if expected else "was inserted"
            label = f"event {event.event_id} ({shorten(printable(event.event_type), 40)})"
            yield Problem("checkpoints", f"{label} {what} after {name}", event.event_id, name)
    for missing in sealed:
        event_id = int(missing) if missing.isdecimal() else None
        yield Problem("checkpoints", f"event {event_id} was removed after {name}", event_id, name)
