"""Writes a handler's journal as events of its item, and rebuilds its steps from those events.

Each outcome has an `order`: its place among the outcomes that the handler got. A replay hands them
out in that order. Entries of format 1 have no order, and are handed out as soon as asked for.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from worklane.durable import entries
from worklane.durable.inbox import read_marks
from worklane.model.output import previews
from worklane.model.output.tracebacks import Trace
from worklane.model.run_events import (
    STATE_AFTER,
    EffectKind,
    RunEventType,
    StepEventType,
    StepState,
)
from worklane.model.status import EventType
from worklane.model.typed import Typed
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.work import open_waits

# The names of worklane's own steps. They start with @, which a handler's step names cannot.
WAIT, SLEEP, JOIN = "@wait:", "@sleep", "@join:"
PATCH, PAYLOAD = "@patch:", "@payload"

_WAITS = (WAIT, SLEEP, JOIN, read_marks.RECEIVE, read_marks.POLL)
_END_A_WAIT = (StepEventType.WAIT_ENDED, StepEventType.STEP_CANCELLED)
_WITH_OUTCOME = (StepState.DONE, StepState.FAILED)
_UNDECIDED = (StepState.STARTED, StepState.UNKNOWN)
_BEGUN = (*_UNDECIDED, StepState.DONE)


class SkipReason(Enum):
    """Why a replay need not reach a step."""

    # It followed an error that was then retried. The same call still gets its outcome.
    RETRIED = auto()
    STALE = auto()  # like RETRIED, but it is a read or a wait, so the same call runs again
    WAIVED = auto()  # an operator ran `worklane resolve --go-on`


@dataclass(unsafe_hash=True)
class Step:
    """A step as the journal has it. `id` is its name and its occurrence, as in `pay#1`.

    Do not change one that others may hold. It is not frozen only because a replay builds two for
    each step, and that would take several times as long.
    """

    id: str
    kind: EffectKind = EffectKind.NONE
    key: str | None = None
    args: str | None = None  # a hash of the arguments
    idempotent: bool = False
    state: StepState = StepState.STARTED
    data: Any = None
    arguments: Any = None  # a short, redacted copy of the arguments, for a person to read

    # How the handler reached the step, so that a replay knows what to wait for.
    after: int | None = field(default=None, repr=False)  # the last outcome's order at the call
    timer: float | None = field(default=None, repr=False)  # the length of the timer that led to it
    threaded: bool | None = field(default=False, repr=False)  # None: format 1 did not say
    seconds: float | None = field(default=None, repr=False)  # a sleep's length

    # Its outcome.
    order: int | None = field(default=None, repr=False)
    types: Any = field(default=None, repr=False)  # of its value: see model/typed
    raised: Any = field(default=None, repr=False)  # see values/errors.py
    trace: Trace | None = field(default=None, repr=False)  # of that error
    changes: Any = field(default=None, repr=False)  # see values/arguments.py

    # What is kept from its earlier entries, and from other events about it.
    reply: Event | None = field(default=None, repr=False)
    failed_try: Event | None = field(default=None, repr=False)  # see steps/tries/
    in_doubt: bool = field(default=False, repr=False)  # an idempotent try may have gone through
    skip_reason: SkipReason | None = field(default=None, repr=False)
    overtook: bool = field(default=False, repr=False)  # it ran after a failed step that reruns
    compensated: Any = field(default=None, repr=False)  # see replay/compensation.py

    @property
    def name(self) -> str:
        return self.id.rpartition("#")[0]

    @property
    def waits(self) -> bool:
        return self.id.startswith(_WAITS)

    @property
    def is_effect(self) -> bool:
        return not (self.kind.replayable or self.waits)

    @property
    def may_rerun(self) -> bool:
        return self.kind.replayable or self.idempotent

    @property
    def finished(self) -> bool:
        """Whether it has an outcome to replay. A read whose value could not be stored has none."""
        return self.state in _WITH_OUTCOME and not (self.kind.replayable and self.get("unstorable"))

    @property
    def is_ordered(self) -> bool:
        """Whether its outcome, or its cancellation, has a place in the order."""
        return bool(self.order) and (self.finished or self.state is StepState.CANCELLED)

    @property
    def withdrawn(self) -> bool:
        """Whether it is a wait that the handler left behind without cancelling it."""
        return self.state is StepState.CANCELLED and not self.order

    @property
    def unsettled(self) -> bool:
        """Whether it is unknown if the step happened, and running it again would not be safe."""
        return self.state in _UNDECIDED and not self.may_rerun

    @property
    def may_have_happened(self) -> bool:
        return self.is_effect and (self.state in _BEGUN or self.in_doubt)

    @property
    def preview(self) -> str:
        """One line for a person: its error, its value, or else what it was called with."""
        if error := self.get("error"):
            called_with = self.state is StepState.UNKNOWN and self.arguments
            return f"{previews.of_value(called_with)} {error}" if called_with else str(error)
        value = self.get("value") if self.state is StepState.DONE else self.arguments or None
        return "" if value is None else previews.of_value(value)

    def get(self, name: str) -> Any:
        return self.data.get(name) if isinstance(self.data, dict) else None

    def to_json(self) -> dict[str, Any]:
        identity = {"step": self.id, "kind": self.kind, "state": self.state, "key": self.key}
        outcome = {"value": self.get("value"), "error": self.get("error")}
        large = {"large": self.get("large")} if self.get("large") else {}
        return {**identity, **outcome, "arguments": self.arguments, **large}


@dataclass
class Entry:
    """An event to write about a step. `more` holds the fields that timelines do not show."""

    step: Step
    event_type: RunEventType | StepEventType
    data: dict[str, Any] | None = None
    message: str | None = None
    more: dict[str, Any] = field(default_factory=dict)

    def at(self, order: int) -> "Entry":
        more = {**self.more, "order": order}
        return Entry(self.step, self.event_type, self.data, self.message, more)


def write(tx: Tx, work_id: str, actor: str, entry: Entry) -> Event:
    """Append the entry, and remove the open wait that it ends. The caller has locked the item."""
    if entry.event_type in _END_A_WAIT and entry.step.waits:
        open_waits.remove(tx, work_id, entry.step.id)
    read_marks.update(tx, work_id, entry.step.id, entry.event_type, entry.data)
    return entries.append(
        tx, work_id, entry.event_type, actor, _fields(work_id, entry), entry.message
    )


def preview(work_id: str, entry: Entry) -> Event:
    """The event that `write` would store, so that a `Journal` can apply it before the commit."""
    payload = entries.payload(_fields(work_id, entry))
    return Event(0, work_id, entry.event_type, None, None, None, None, None, 0, None, payload)


def _fields(work_id: str, entry: Entry) -> dict[str, Any]:
    step = entry.step
    return {
        "journal": work_id,
        "id": step.id,
        "step": step.name,
        "class": step.kind,
        "key": step.key,
        "args": step.args,
        "idempotent": step.idempotent or None,
        "after": step.after,
        "timer": step.timer,
        "seconds": step.seconds,
        "threaded": step.threaded or None,
        **entry.more,
        "data": entry.data,
    }


class Journal:
    """The steps of one item, built from its events. `steps` is in the order of first entries."""

    def __init__(self, history: Iterable[Event] = ()) -> None:
        self.steps: dict[str, Step] = {}
        self.last_order = 0
        self.last_reply = 0  # the id of the newest `replied` event
        self.built_payload: Typed | None = None  # see values/payloads.py
        self._format_1 = _Format1(self.steps)
        for event in history:
            self.add(event)

    def unsettled(self) -> list[Step]:
        return [step for step in self.steps.values() if step.unsettled]

    def add(self, event: Event) -> None:
        fields = event.payload if isinstance(event.payload, dict) else {}
        if event.event_type == EventType.REPLIED:
            self._add_reply(event, fields)
        elif fields.get("journal") != event.work_id:
            # Not this journal's entry. Anyone may append an event of the same type, or a copy of
            # another item's.
            return
        elif event.event_type in STATE_AFTER:
            self._add_state(event, fields)
        elif event.event_type == StepEventType.STEPS_EXCUSED:
            data = fields["data"]
            reason = SkipReason.WAIVED if data.get("resolved") else SkipReason.RETRIED
            _mark(self.steps, data.get("steps", ()), skip_reason=reason)
            _mark(self.steps, data.get("stale", ()), skip_reason=SkipReason.STALE)
            _mark(self.steps, data.get("overtook", ()), overtook=True)
        elif event.event_type == StepEventType.ARGUMENTS_CHANGED:
            _mark(self.steps, [fields["id"]], changes=fields.get("changes"))
        elif event.event_type == StepEventType.PAYLOAD_BUILT:
            self.built_payload = Typed(*fields["built"])
        elif event.event_type == StepEventType.ERROR_COMPENSATED:
            _mark(self.steps, [fields["id"]], compensated=fields["data"])

    def _add_reply(self, event: Event, fields: dict[str, Any]) -> None:
        self.last_reply = max(self.last_reply, event.event_id)
        if "step" in fields:
            _mark(self.steps, [fields["step"]], reply=event)
        else:
            self._format_1.add_reply(fields)

    def _add_state(self, event: Event, fields: dict[str, Any]) -> None:
        get, step_id = fields.get, fields["id"]
        before, order = self.steps.get(step_id), get("order")
        if order:
            self.last_order = max(self.last_order, order)
            if before and order < (before.order or 0):
                # The handler cancelled this read while its value was being stored. The cancel wins.
                return
        state, has_format = STATE_AFTER[event.event_type], "format" in fields
        kind = _KINDS.get(str(get("class"))) or EffectKind.NONE
        step = Step(
            step_id, kind, get("key"), get("args"), bool(get("idempotent")), state, get("data"),
            get("arguments"), get("after"), get("timer"),
            bool(get("threaded")) if has_format else None, get("seconds"), order, get("types"),
            get("raised"), changes=get("changes"),
        )  # fmt: skip
        if before:
            _carry_over(before, step, event)
        if state is StepState.RETRYING:
            step.failed_try = event
        elif state is StepState.FAILED:
            step.trace = Trace.from_fields(fields)
        self.steps[step_id] = step
        if not has_format:
            self._format_1.add(event.event_type, step)


def _carry_over(before: Step, step: Step, event: Event) -> None:
    """Give the step, which was just built from `event`, what it keeps from its earlier entries."""
    data = step.data or {}
    step.arguments = event.payload.get("arguments", before.arguments)
    step.reply, step.in_doubt = before.reply, _in_doubt(before, step.state, data)
    if step.state is StepState.CLEARED or data.get("resolved"):  # by a verdict
        step.skip_reason = before.skip_reason
    if step.state not in _WITH_OUTCOME:
        step.failed_try = before.failed_try
    if before.reply and event.event_type == StepEventType.WAIT_ENDED:
        step.data = {"value": before.reply.payload["value"]}
        step.types = before.reply.payload.get("types")


def _in_doubt(before: Step, state: StepState, data: dict[str, Any]) -> bool:
    """Whether a try of an idempotent step may have happened, though it failed or was cut off."""
    if not before.idempotent or (state is StepState.CLEARED and data.get("resolved")):
        return False
    cut_off = state is before.state is StepState.STARTED
    # Format 1 did not store `refused`, and there the error's class says it.
    refused = data.get("refused", data.get("type") == ["worklane.model.failures", "Failure"])
    failed = state in (StepState.FAILED, StepState.RETRYING)
    return before.in_doubt or cut_off or (failed and not refused)


def _mark(steps: dict[str, Step], step_ids: Iterable[str], **marks: Any) -> None:
    for step_id in step_ids:
        if step_id in steps:
            steps[step_id] = replace(steps[step_id], **marks)


class _Format1:
    """Infers what entries of format 1 did not store: a reply's step, and steps to skip."""

    def __init__(self, steps: dict[str, Step]) -> None:
        self._steps = steps
        self._step_by_ref: dict[str, str] = {}  # the step that waits on each reference
        self._written: list[str] = []
        self._failed_at: dict[str, int] = {}

    def add(self, event_type: str, step: Step) -> None:
        if event_type == RunEventType.APPROVAL_REQUESTED:
            self._step_by_ref[str(step.get("ref"))] = step.id
        elif step.state is StepState.FAILED:
            self._failed_at[step.id] = len(self._written)
        elif step.state is StepState.CLEARED and step.id in self._failed_at:
            # The steps between a failure and its retry were the handling of that error.
            handling = self._written[self._failed_at.pop(step.id) :]
            _mark(self._steps, handling, skip_reason=SkipReason.RETRIED)
        elif step.state is not StepState.CLEARED:
            self._written.append(step.id)

    def add_reply(self, fields: dict[str, Any]) -> None:
        if step_id := self._step_by_ref.pop(str(fields.get("ref")), None):
            _mark(self._steps, [step_id], state=StepState.DONE, data={"value": fields["value"]})


_KINDS = {kind.value: kind for kind in EffectKind}
