"""Defines the records that the ledger returns: items, their events, waits and replies."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Literal, Self

from worklane.model import typed
from worklane.model.errors import UnreadableValue
from worklane.model.output.text import printable, quoted
from worklane.model.policy import Policy
from worklane.model.status import (
    PAUSABLE_MODES,
    TERMINAL,
    WAITING,
    ClaimMode,
    ItemKind,
    OnParentEnd,
    Source,
    Status,
    WaitKind,
    WaitPurpose,
)
from worklane.model.times import Duration, iso, will_come

# The `available_at` of a child of `ctx.map` that waits for a place: the end of the year 9999.
HELD = 253402300799.0


@dataclass(frozen=True)
class NewWork:
    """The arguments of `Ledger.create_work`, as a value for `Ledger.create_many`."""

    source: Source | str = Source.MANUAL
    source_id: str | int | None = None
    source_run_id: str | int | None = None
    _: KW_ONLY
    task: str | None = None
    payload: Any = None
    priority: int = 3
    key: str | None = None
    delay: Duration | None = None
    parent_id: str | None = None
    policy: Mapping[str, Any] | None = None


class _Rebuilt:
    """A field that is kept as plain JSON, and is rebuilt from `NAME_types` each time it is read.

    A process that lacks the value's class, such as the monitor, gets the JSON.
    """

    def __init__(self, name: str) -> None:
        self._name, self._types = name, f"{name}_types"

    def __set__(self, record: Any, json: Any) -> None:
        record.__dict__[self._name] = json

    def __get__(self, record: Any, owner: type) -> Any:
        if record is None:
            return None
        json, types = record.__dict__.get(self._name), record.__dict__.get(self._types)
        try:
            return json if types is None else typed.load(json, types, self._name)
        except UnreadableValue:
            return json


def _bookkeeping(default: Any) -> Any:
    """A column that the ledger's rules need and that is no part of the public record."""
    return field(default=default, repr=False, compare=False)


@dataclass(frozen=True)
class Reply:
    """The answer to a wait. Its `value` may be null; a wait with no answer has no Reply."""

    ref: str
    value: Any
    reply_id: str | None
    actor: str
    received_at: float
    value_types: Any = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return _public_fields(self)

    def _to_event(self) -> dict[str, Any]:
        """The payload of the event that records it."""
        return self.to_json() | ({"types": self.value_types} if self.value_types else {})


@dataclass(frozen=True, kw_only=True)
class Work:
    """One row of `runtime_work`, as it was when read. Times are seconds since the epoch."""

    work_id: str
    source_system: Source
    source_id: str
    source_run_id: str | None = None
    status: Status = Status.QUEUED
    status_reason: str | None = None
    status_since: float
    deadline_at: float | None = None
    priority: int = 3
    task: str | None = None
    key: str | None = None
    blocked: bool = False
    available_at: float | None = None
    claim_mode: ClaimMode = ClaimMode.OPEN
    parent_id: str | None = None
    owner: str | None = None
    lease_expires_at: float | None = None
    attempt_count: int = 0
    requeue_count: int = 0
    next_retry_at: float | None = None
    waiting_kind: WaitKind | None = None
    waiting_ref: str | None = None
    escalate_at: float | None = None
    created_at: float
    updated_at: float
    started_at: float | None = None
    finished_at: float | None = None
    error_class: str | None = None
    summary: str | None = None
    outputs: tuple[str, ...] = ()
    reply: Reply | None = None
    result: Any = None
    payload: Any = None
    policy: Policy

    seq: int = _bookkeeping(0)
    attempt_base: int = _bookkeeping(0)
    attempt_open: bool = _bookkeeping(False)
    incarnation: str | None = _bookkeeping(None)
    kind: ItemKind = field(default=ItemKind.PLAIN, repr=False, compare=False)
    on_parent_end: OnParentEnd | None = field(default=None, repr=False, compare=False)
    waiting_purpose: WaitPurpose | None = field(default=None, repr=False, compare=False)
    waiting_step: str | None = _bookkeeping(None)
    trace_context: str | None = _bookkeeping(None)
    policy_given: str | None = _bookkeeping(None)
    result_types: Any = field(default=None, repr=False, compare=False)
    payload_types: Any = field(default=None, repr=False, compare=False)

    @property
    def finished(self) -> bool:
        return self.status in TERMINAL

    @property
    def waiting(self) -> bool:
        return self.status in WAITING

    @property
    def attempt(self) -> int:
        """The attempts that count against `max_attempts`: those since the last requeue."""
        return self.attempt_count - self.attempt_base

    def to_json(self) -> dict[str, Any]:
        return {
            **_public_fields(self),
            "outputs": list(self.outputs),
            "reply": self.reply.to_json() if self.reply else None,
            "policy": self.policy.to_json(),
            "retry_policy": self.policy.retry.to_json(),
            **self._trace_headers(),
        }

    def _trace_headers(self) -> dict[str, str]:
        """Its `traceparent` and its `tracestate`, as far as it has them."""
        parts = self.trace_context.split(" ", 1) if self.trace_context else ()
        return dict(zip(("traceparent", "tracestate"), parts, strict=False))

    @classmethod
    def _of(cls, values: dict[str, Any]) -> Self:
        """A fast `Work(**values)` that keeps `values` itself. Missing fields have their defaults.

        Every write builds items, and a frozen dataclass's `__init__` costs more than the query.
        """
        work = object.__new__(cls)
        object.__setattr__(work, "__dict__", values)
        return work

    def _with(self, changes: Mapping[str, Any]) -> Self:
        return self._of({**vars(self), **changes})

    def _stored(self, name: Literal["payload", "result"]) -> typed.Typed:
        """The payload or the result as the row has it."""
        return typed.Typed(vars(self).get(name), vars(self).get(f"{name}_types"))

    def _plain(self) -> Self:
        """The item with its payload, result and reply as plain JSON, for showing to people."""
        reply = self.reply and replace(
            self.reply, value=vars(self.reply)["value"], value_types=None
        )
        return self._with({"payload_types": None, "result_types": None, "reply": reply})


Reply.value = _Rebuilt("value")
Work.payload, Work.result = _Rebuilt("payload"), _Rebuilt("result")


@dataclass(frozen=True)
class OpenWait:
    """A wait that has not ended. With no `step_id` it is the item's own, and not a handler's."""

    work_id: str
    step_id: str | None
    event_id: int | None = field(repr=False)  # the journal entry that began it
    purpose: WaitPurpose
    kind: WaitKind | None  # these two are None for a sleep
    ref: str | None
    since: float
    deadline_at: float
    escalate_at: float | None
    message: str | None
    wakes: bool = field(default=False, repr=False)  # its deadline wakes the item, and ends nothing

    @property
    def has_deadline(self) -> bool:
        """False if it has no timeout, or is for an unknown effect, which never times out."""
        return self.purpose is not WaitPurpose.EFFECT and will_come(self.deadline_at, self.since)

    def to_json(self) -> dict[str, Any]:
        deadline = iso(self.deadline_at) if self.has_deadline else None
        return {**_public_fields(self), "since": iso(self.since), "deadline_at": deadline}


@dataclass(frozen=True)
class Event:
    """One row of `runtime_work_event`. `to_status` is None unless the status changed."""

    event_id: int
    work_id: str
    event_type: str
    from_status: Status | None
    to_status: Status | None
    reason: str | None
    elapsed: float | None
    actor: str | None
    created_at: float
    message: str | None
    payload: Any

    def to_json(self) -> dict[str, Any]:
        return _public_fields(self)


def _public_fields(record: Any) -> dict[str, Any]:
    stored = vars(record)  # it has the plain JSON of a typed value
    shown = {spec.name: stored.get(spec.name, spec.default) for spec in fields(record) if spec.repr}
    for name, value in shown.items():
        if value is not None and name.endswith(("_at", "_since")):
            shown[name] = iso(value)
    return shown


@dataclass(frozen=True)
class ReplyReceipt:
    """What became of a reply. `work_id` is None while it has answered no wait."""

    outcome: Literal["answered", "kept", "duplicate"]
    ref: str
    work_id: str | None

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


def is_pausable(work: Work) -> bool:
    """An outside run is not: its agent would go on, and only the record of that would stop."""
    return work.claim_mode in PAUSABLE_MODES and work.kind is not ItemKind.OUTSIDE_RUN


def describe(work: Work) -> str:
    """The item's state, as a clause for an error message."""
    if work.status is Status.RUNNING:
        return f"{work.work_id} is running under {quoted(work.owner)}"
    if work.finished:
        reason = f" ({printable(work.status_reason)})" if work.status_reason else ""
        return f"{work.work_id} has ended as {work.status}{reason}"
    return f"{work.work_id} is {work.status}"
