"""Reads incoming work from JSON records, for programs that cannot call a `Recorder`."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from io import BufferedIOBase
from itertools import islice
from typing import Any

from worklane.adapters import control, conversation, observations, scheduler
from worklane.adapters.observations import Checked, Intake, Observation
from worklane.adapters.records import Record, read_records
from worklane.adapters.spool import draining
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput, NotAllowed, StorageError
from worklane.model.input import doubts
from worklane.model.input.tables import plain_key
from worklane.model.input.values import MAX_NESTING
from worklane.model.status import Source
from worklane.store import Tx

Note = tuple[int, str]  # a line's number, and what is wrong with it
_Valid = tuple[int, Checked]  # a line's number, and its record

_RECORDS_PER_COMMIT = 200

_OPTIONS = ("task", "priority", "key", "delay", "policy", "payload")
_ADAPTERS: dict[Source, tuple[Callable[..., Observation], tuple[str, ...]]] = {
    Source.CONVERSATION: (conversation.read, ("endpoint", "text")),
    Source.CONTROL: (control.read, ("command",)),
    Source.SCHEDULER: (scheduler.read, ()),
}


@dataclass(frozen=True)
class IngestProgress:
    """What `ingest` has read and committed since its last report."""

    bytes_read: int
    taken: list[Intake]
    bad: list[Note]
    warnings: list[Note]  # each is given for the first line that causes it


def ingest(
    ledger: Ledger, stream: BufferedIOBase, *, inbox: bool = False
) -> Iterator[IngestProgress]:
    """With `inbox`, each conversation record is sent to the inbox of its task and key."""
    checker = _Checker(ledger, inbox)
    for records, size in read_records(stream):
        while batch := list(islice(records, _RECORDS_PER_COMMIT)):
            good, bad, warnings = checker.check(batch)
            taken, refused = _write(ledger, good) if good else ([], [])
            yield IngestProgress(0, taken, [*bad, *refused], warnings)
        yield IngestProgress(size, [], [], [])


class _Checker:
    """Checks the records of one file, and remembers which warnings it has given."""

    def __init__(self, ledger: Ledger, inbox: bool) -> None:
        self._ledger, self._inbox = ledger, inbox
        self._fresh: list[str] = []
        self._warn = doubts.once(self._fresh.append)

    def check(self, batch: list[Record]) -> tuple[list[_Valid], list[Note], list[Note]]:
        """Return the valid records, the faults and the warnings."""
        good, bad, warnings = [], [], []
        with doubts.sent_to(self._warn):
            for record in batch:
                try:
                    good.append((record.line, _read(self._ledger, record, self._inbox)))
                except InvalidInput as error:
                    bad.append((record.line, str(error)))
                warnings += [(record.line, message) for message in self._fresh]
                self._fresh.clear()
        return good, bad, warnings


def _write(ledger: Ledger, deliveries: list[_Valid]) -> tuple[list[Intake], list[Note]]:
    """Drain the spool first, because a line may answer a wait that is still there."""
    if ledger._db != ":memory:":
        folder = draining.folder_of(ledger._db, ledger.settings)
        with suppress(StorageError):  # a spool that we cannot use must not stop the lines
            for _ in draining.drain(ledger._store, ledger.settings, folder):
                pass
    return ledger._store.write(partial(_take_all, deliveries))


def _take_all(deliveries: list[_Valid], tx: Tx) -> tuple[list[Intake], list[Note]]:
    taken, refused = [], []
    for line, delivery in deliveries:
        try:
            taken.append(observations.take(tx, delivery))
        except NotAllowed as error:
            if not delivery.for_inbox:
                raise
            refused.append((line, str(error)))  # a full inbox, which refuses before it writes
    return taken, refused


def _read(ledger: Ledger, record: Record, inbox: bool) -> Checked:
    if record.fault:
        raise InvalidInput(record.fault)
    try:
        return from_record(ledger, record.value, inbox)
    except RecursionError:  # shallow enough to parse, but not to check
        raise InvalidInput(f"the line is nested deeper than the limit of {MAX_NESTING}") from None


def from_record(ledger: Ledger, record: Any, inbox: bool = False) -> Checked:
    """Check one parsed record. Unknown fields go in the payload, so that nothing is lost."""
    if not isinstance(record, dict):
        raise InvalidInput('each line must be one JSON object, such as {"source": …, "id": …}')
    spellings = {plain_key(key): key for key in record}
    if len(spellings) < len(record):
        raise InvalidInput("two fields differ only in letter case: remove one")
    rest = dict(record)

    def field(name: str) -> Any:
        return rest.pop(spellings.get(name), None)

    if (source_name := field("source")) is None:
        raise InvalidInput(f"source is missing: use one of {', '.join(_ADAPTERS)}")
    source = Source.parse(source_name, "source")
    if source not in _ADAPTERS:
        raise InvalidInput(f"{source} work has no adapter: use `worklane submit`")
    read, own_fields = _ADAPTERS[source]
    source_id, run_id = _as_integer(field("id")), _as_integer(field("run_id"))
    options = {
        name: value for name in (*own_fields, *_OPTIONS) if (value := field(name)) is not None
    }
    if "priority" in options:
        options["priority"] = _priority(options["priority"])
    if rest:
        unused = (name for name in ("run_id", *own_fields, *_OPTIONS) if name not in spellings)
        doubts.check_spelling(rest, unused)
        if not isinstance(given := options.get("payload", {}), dict):
            raise InvalidInput("payload must be a JSON object")
        options["payload"] = {**rest, **given}
    if inbox and source is Source.CONVERSATION:
        options["inbox"] = True
    observation = read(source_id, source_run_id=run_id, claimable=True, **options)
    return observations.check(observation, ledger.settings)


def _as_integer(value: Any) -> Any:
    """Turn 7.0 into 7, because data frames write whole numbers as floats.

    A float of 2**53 or more is left alone: it may have lost digits of an id.
    """
    exact = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if exact else value


def _priority(value: Any) -> Any:
    """Turn "7" into 7, because shell scripts write numbers as strings."""
    is_digits = isinstance(value, str) and re.fullmatch("[0-9]{1,19}", value.strip())
    return int(value) if is_digits else _as_integer(value)
