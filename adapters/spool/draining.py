"""Moves records from the spool to the ledger, in order and exactly once.

Any number of processes may drain at once. The position in the spool is read under a ledger lock,
and commits together with the records. A segment is deleted only after its last record has
committed.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from worklane.adapters import observations, spool
from worklane.adapters.observations import Checked, Intake, Observation
from worklane.adapters.spool import write_health
from worklane.model.errors import StorageError
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.base import all_or_none
from worklane.store.faults import is_fault_of_database
from worklane.store.state import named_values

BATCH = 50  # each record takes a savepoint, and PostgreSQL slows past 64 of those


@dataclass
class DrainedBatch:
    """What one transaction took from the spool."""

    segment: str | None = None
    finished: bool = False
    operations: list[write_health.Operation] = field(default_factory=list)
    intakes: dict[str, Intake] = field(default_factory=dict)  # by the records' tickets
    rejected: list[bytes] = field(default_factory=list)


def folder_of(location: str, settings: Settings) -> str:
    return str(settings.spool.dir or spool.folder_for(location))


def step(store: Store, settings: Settings, folder: str) -> DrainedBatch | None:
    """Commit the next batch of records. Return None if the spool is empty."""
    try:
        if not spool.sealed(folder):
            spool.seal(folder)
            if not spool.sealed(folder):
                return None
        batch = store.write(partial(_take_batch, settings, folder))
        write_health.record(folder, batch.operations)
        if batch.rejected:
            import logging  # here, because a hook must start quickly

            log = logging.getLogger("worklane")
            log.warning("%d spooled records were refused: see %s", len(batch.rejected), folder)
            with suppress(OSError):
                spool.set_aside(folder, batch.rejected, settings.spool.max_bytes)
        if batch.segment and batch.finished:
            spool.discard(folder, batch.segment)
    except OSError as error:
        raise StorageError(
            f"cannot use the spool at {folder} ({error.strerror}): "
            "fix its permissions or disk, or set spool.dir"
        ) from error
    return batch


def drain(store: Store, settings: Settings, folder: str) -> Iterator[DrainedBatch]:
    """Commit batches until the spool is empty. Call this before a direct write, to keep order."""
    while not spool.is_empty(folder) and (batch := step(store, settings, folder)):
        yield batch


def operation(checked: Checked, outcome: str, error: str | None = None) -> write_health.Operation:
    without_status = "event" if checked.event or checked.observation.activity else "create"
    action = str(checked.change.status) if checked.change else without_status
    return write_health.operation(action, outcome, checked.draft.identity, error)


def _take_batch(settings: Settings, folder: str, tx: Tx) -> DrainedBatch:
    tx.lock_name("spool")
    segment = next(iter(spool.sealed(folder)), None)
    if segment is None:
        return DrainedBatch()
    cursor = f"spool:{segment.split('-')[1]}"  # hosts on several machines each have a spool
    last, _, offset = (named_values.get(tx, cursor) or "").partition(" ")
    if last != segment:
        # Or a power cut could undo the seal of this segment, or restore the one before it. The
        # position would not cover either, so it would be drained twice.
        spool.sync_folder(folder)
    try:
        with Path(folder, segment).open("rb") as file:
            file.seek(int(offset) if last == segment else 0)
            lines = list(islice(file, BATCH))
            position, batch = file.tell(), DrainedBatch(segment, finished=not file.read(1))
    except FileNotFoundError:
        return DrainedBatch()  # another process has finished this segment
    for line in filter(bytes.strip, lines):
        try:
            record = json.loads(line)
            ticket = record.pop("ticket", None)
            checked = observations.check(Observation.from_json(record), settings)
            intake = all_or_none(tx, partial(observations.take, checked=checked))
        except Exception as error:
            if is_fault_of_database(error):
                raise
            batch.rejected.append(line.rstrip(b"\n") + b"\n")
            batch.operations.append(write_health.operation("spool", "rejected", error="invalid"))
        else:
            batch.intakes[str(ticket)] = intake
            batch.operations.append(operation(checked, "ok"))
    named_values.put(tx, cursor, f"{segment} {position}")
    return batch
