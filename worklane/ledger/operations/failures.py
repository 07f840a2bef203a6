"""Says why work failed: the failed items in groups, and the tracebacks of one item."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from worklane.model.output.tracebacks import Trace
from worklane.model.status import Status
from worklane.model.times import iso
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.operations import failures as stored


@dataclass(frozen=True)
class FailureGroup:
    """The items that are failed or timed out now, and have the same task, class and place."""

    task: str | None
    status: Status
    error_class: str | None  # of a timeout, its kind
    place: str | None
    count: int
    first_seen_at: float
    last_seen_at: float
    example_id: str  # the item that failed last
    example_summary: str | None

    def to_json(self) -> dict[str, Any]:
        times = {"first_seen_at": iso(self.first_seen_at), "last_seen_at": iso(self.last_seen_at)}
        return vars(self) | times


@dataclass(frozen=True)
class Traceback:
    """Where an attempt or a step failed."""

    event_id: int
    created_at: float
    attempt: int | None  # None if the history that was read does not say
    step: str | None  # None for the attempt itself
    error_class: str | None
    place: str | None
    kind: str  # what `text` is: "traceback", or "stderr" for a program
    text: str

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"created_at": iso(self.created_at)}


class Grouped(NamedTuple):
    groups: list[FailureGroup]
    total: int  # of items, with those in the groups beyond the limit
    now: float


def grouped(
    tx: Tx, since: float, limit: int, tasks: Sequence[str] = (), classes: Sequence[str] = ()
) -> Grouped:
    rows = stored.groups(tx, tasks, classes, max(since, 0.0), limit)
    groups = [
        FailureGroup(
            row.task or None, Status(row.status), row.error_class or None, row.place or None,
            row.n, row.first_at, row.last_at, row.newest_id, row.summary,
        )
        for row in rows
    ]  # fmt: skip
    return Grouped(groups, rows[0].total if rows else 0, tx.now)


def tracebacks_in(history: Iterable[Event]) -> list[Traceback]:
    found, attempt = [], None
    for event in history:
        fields = event.payload if isinstance(event.payload, dict) else {}
        is_step = fields.get("journal") == event.work_id
        if event.to_status and isinstance(fields.get("attempt"), int):
            attempt = fields["attempt"]
        if trace := (Trace.from_fields(fields) if is_step else Trace.of_attempt(event)):
            step, about = (fields.get("id"), fields.get("data")) if is_step else (None, fields)
            error_class = about.get("error_class") if isinstance(about, dict) else None
            found.append(
                Traceback(
                    event.event_id, event.created_at, attempt, step, error_class,
                    trace.place, trace.field, trace.text,
                )
            )  # fmt: skip
    return found


def distinct(tracebacks: list[Traceback]) -> list[tuple[Traceback, int]]:
    """The last of each set of like tracebacks, and the size of the set. Newest first.

    A step's is left out if an attempt's shows all of it, as when its error ended the attempt.
    """
    of_attempts = {each.text for each in tracebacks if not each.step}
    alike: dict[tuple[str | None, str], list[Traceback]] = {}
    for each in reversed(tracebacks):
        frames = each.text.partition("\n")[2]
        if not (each.step and any(frames in text for text in of_attempts)):
            alike.setdefault((each.step, each.text), []).append(each)
    return [(same[0], len(same)) for same in alike.values()]
