"""Reads incoming work from JSON Lines, for programs that cannot call a `Recorder`."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from io import BufferedIOBase
from typing import Any

from worklane.adapters import control, conversation, observations, scheduler
from worklane.adapters.lines import InputLine, read_lines
from worklane.adapters.observations import Checked, Intake, Observation
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput
from worklane.model.input.tables import plain_key
from worklane.model.input.values import MAX_NESTING, parse_json
from worklane.model.status import Source
from worklane.store import Tx

_LINES_PER_COMMIT = 200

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
    bad: list[tuple[int, str]]  # the line's number, and what is wrong with it


def ingest(ledger: Ledger, stream: BufferedIOBase) -> Iterator[IngestProgress]:
    for lines, size in read_lines(stream):
        good, bad, taken = [], [], []
        for line in lines:
            try:
                good.append(_read(ledger, line))
            except InvalidInput as error:
                bad.append((line.number, str(error)))
        for start in range(0, len(good), _LINES_PER_COMMIT):
            taken += ledger._store.write(
                partial(_take_all, good[start : start + _LINES_PER_COMMIT])
            )
        yield IngestProgress(size, taken, bad)


def _take_all(deliveries: list[Checked], tx: Tx) -> list[Intake]:
    return [observations.take(tx, delivery) for delivery in deliveries]


def _read(ledger: Ledger, line: InputLine) -> Checked:
    if line.fault:
        raise InvalidInput(line.fault)
    try:
        return from_record(ledger, parse_json(line.text, "the line"))
    except RecursionError:  # shallow enough to parse, but not to check
        raise InvalidInput(f"the line is nested deeper than the limit of {MAX_NESTING}") from None


def from_record(ledger: Ledger, record: Any) -> Checked:
    """Check one parsed line. Unknown fields go in the payload, so that nothing is lost."""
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
        if not isinstance(given := options.get("payload", {}), dict):
            raise InvalidInput("payload must be a JSON object")
        options["payload"] = {**rest, **given}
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
