"""Checks observations and writes them to the ledger.

An observation says what another system did with a piece of work. `check` validates one without the
ledger, and `take` then records it in a transaction.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

from worklane.ledger.rules import claims, creation, endings, lifecycle, observed, plan_guards, waits
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import TERMINAL, ClaimMode, EventType, Source, Status, WaitKind
from worklane.model.times import Duration, parse_duration
from worklane.model.work import NewWork, Work
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.work import events, items

if TYPE_CHECKING:  # a hook that drains the spool needs only the store
    from worklane.ledger.api import Ledger
    from worklane.store.work.messages import NewMessage

Identity = tuple[Source | str, str | int, str | int | None]

_MAX_TIMESTAMP = 2**34  # the year 2514: a later time is probably in milliseconds


@dataclass(frozen=True, kw_only=True)
class Observation:
    """A report of what happened to one item in the system that runs it."""

    source: Source | str
    source_id: str | int
    source_run_id: str | int | None = None
    status: Status | str | None = None  # None: no change
    at: float | None = None  # seconds since the epoch; None: now

    # Used only if the item has to be created.
    payload: Any = None
    priority: int = 3
    task: str | None = None
    policy: Mapping[str, Any] | None = None
    parent_id: str | Identity | None = None
    reply_to: str | None = None  # if an item waits for a person on this ref, this is the reply
    claimable: bool = False
    key: str | None = None  # key and delay apply to claimable work only: a host orders its own
    delay: Duration | None = None
    inbox: bool = False  # if claimable, send the payload to the inbox of this task and key

    # Running.
    owner: str | None = None
    incarnation: str | None = None
    activity: bool = False  # also record that the owner is alive

    # Waiting.
    ref: str | None = None
    timeout: Duration | None = None

    # Endings.
    summary: str | None = None
    error_class: str | None = None
    outputs: Sequence[str] = ()
    result: Any = None
    inferred: bool = False
    traceback: str | None = None  # of a failure
    place: str | None = None  # where it failed, as in `jobs.py:12 in report`

    # An event of the adapter's own.
    event_type: str | None = None
    message: str | None = None
    detail: Any = None

    def to_json(self) -> dict[str, Any]:
        """Return the fields that differ from their defaults."""
        given = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}
        for name in given.keys() & {"delay", "timeout"}:
            given[name] = parse_duration(given[name], name, allow_zero=True)
        for name in given.keys() & {"summary", "message", "traceback", "place"}:
            given[name] = values.prose(given[name])
        return given

    @classmethod
    def from_json(cls, record: Any) -> Self:
        try:
            return cls(**record)
        except TypeError as error:
            raise InvalidInput(f"this is not an observation: {error}") from None


@dataclass(frozen=True)
class Intake:
    """The result of recording an observation. `work_id` is None until it reaches the ledger."""

    outcome: Literal["created", "duplicate", "reply", "sent", "recorded", "spooled", "dropped"]
    work_id: str | None = None


class Checked(NamedTuple):
    """An observation that has passed every check that needs no ledger."""

    observation: Observation
    draft: creation.Draft
    reply: waits.NewReply | None
    change: observed.ReportedStatus | None
    event: tuple[str, str | None, Any] | None
    actor: str
    for_inbox: "NewMessage | None" = None


def apply(tx: Tx, observation: Observation, settings: Settings) -> Work:
    """Create the item if it is missing, and move it to the observed status."""
    work_id = take(tx, check(observation, settings)).work_id or ""
    return lifecycle.found(items.get(tx, work_id), work_id)


def check(observation: Observation, settings: Settings, actor: str | None = None) -> Checked:
    """Validate an observation without reading the ledger. Raises `InvalidInput`."""
    if observation.source_id is None:
        raise InvalidInput("id is missing: without one, a redelivery would look like new work")
    at = observation.at
    if not (at is None or (isinstance(at, int | float) and 0 <= at < _MAX_TIMESTAMP)):
        raise InvalidInput(f"at must be seconds since the epoch, not {quoted(at)}")
    new = NewWork(
        observation.source,
        observation.source_id,
        observation.source_run_id,
        task=observation.task,
        payload=observation.payload,
        priority=observation.priority,
        policy=observation.policy,
        key=observation.key if observation.claimable else None,
        delay=observation.delay if observation.claimable else None,
    )
    mode = ClaimMode.OPEN if observation.claimable else ClaimMode.OBSERVED
    draft = creation.draft(new, settings, mode)
    # The spool holds only plain JSON, so refuse what would need its types.
    if "payload_types" in draft.fields:
        values.json_value(observation.payload, "payload")
    source, source_id, _ = draft.identity
    actor, reply, change, event = actor or f"adapter:{source}", None, None, None
    if values.switch(observation.inbox, "inbox") and observation.claimable:
        from worklane.ledger.rules.agent import inbox

        message_id = "/".join(filter(None, draft.identity[1:]))
        sent = inbox.new_message(observation.payload, None, message_id, actor)
        first = replace(new, source_id=None, source_run_id=None, payload=None)
        draft = inbox.first_item(first, settings)
        return Checked(observation, draft, None, None, None, actor, sent)
    holder = claims.claimer(observation.owner or actor, observation.incarnation)
    if observation.reply_to is not None:
        reply = waits.new_reply(observation.reply_to, observation.payload, source_id, actor)
    if observation.status is not None:
        change = observed.ReportedStatus(
            Status.parse(observation.status, "status"),
            actor,
            holder,
            values.optional_name(observation.ref, "ref"),
            None if observation.timeout is None else parse_duration(observation.timeout, "timeout"),
            endings.report(
                observation.summary,
                observation.error_class,
                observation.outputs,
                values.json_value(observation.result, "result"),
            ),
            observation.inferred,
            _trace(observation),
        )
    if observation.event_type is not None:
        name = values.name(observation.event_type, "event_type")
        if name in tuple(EventType):
            raise InvalidInput(f"{name} is one of the ledger's own events: use another name")
        message = values.prose(observation.message)
        event = name, message, values.json_value(observation.detail, "detail")
    return Checked(observation, draft, reply, change, event, actor)


def _trace(observation: Observation) -> dict[str, str]:
    if observation.traceback is None and observation.place is None:
        return {}
    from worklane.model.output.tracebacks import Trace  # hooks must start quickly

    return Trace.reported(observation.traceback, observation.place).fields()


def deliver(
    ledger: "Ledger", observation: Observation, admit_reply: Callable[[Work], None]
) -> Intake:
    """Record an observation at once, with no spool.

    If it answers a wait, `admit_reply` sees that item before the commit, and may refuse by raising.
    """
    checked = check(observation, ledger.settings, ledger._actor)

    def record(tx: Tx) -> Intake:
        intake = take(tx, checked)
        if intake.outcome == "reply":
            admit_reply(lifecycle.lock(tx, intake.work_id or ""))
        return intake

    return ledger._store.write(record)


def take(tx: Tx, checked: Checked) -> Intake:
    """Record a checked observation as a reply, a new item, or a change to an item."""
    observation, change, actor = checked.observation, checked.change, checked.actor
    if checked.for_inbox:
        from worklane.ledger.rules.agent import inbox

        sent = inbox.send_by_key(tx, _with_parent(tx, checked), checked.for_inbox)
        return Intake("created" if sent.outcome == "started" else sent.outcome, sent.work_id)
    with _as_of(tx, observation.at):
        if checked.reply and (intake := _as_reply(tx, checked.draft, checked.reply)):
            return intake
        work, created = creation.create(tx, _with_parent(tx, checked), actor)
        if not (change or checked.event or observation.activity):
            return Intake("created" if created else "duplicate", work.work_id)
        if change and change.ref:
            tx.lock_name(f"ref:{change.ref}")  # before the item's lock, in a reply's order
        work = lifecycle.lock(tx, work.work_id)
        plan_guards.check_observed(work)
        if change and observation.at is not None and _was_recorded(tx, work, change.status):
            return Intake("duplicate", work.work_id)
        if work.available_at is None:
            tx.now = max(tx.now, work.status_since)  # an item's history never runs backwards
        if change:
            work = observed.approach(tx, work, change)
        if checked.event:
            name, message, detail = checked.event
            events.append(tx, work.work_id, name, actor, message, detail)
        if observation.activity and (owner := observation.owner or work.owner):
            holder = claims.claimer(owner, observation.incarnation)
            claims.record_activity(tx, holder.owner, holder.incarnation)
        if change and change.status in TERMINAL:
            observed.end(tx, work, change)
    return Intake("created" if created else "recorded", work.work_id)


@contextmanager
def _as_of(tx: Tx, at: float | None) -> Iterator[None]:
    now = tx.now
    tx.now = now if at is None else float(at)
    try:
        yield
    finally:
        tx.now = now


def _was_recorded(tx: Tx, work: Work, status: Status) -> bool:
    """Whether a live item took this status at this very time, and has moved on since."""
    if work.finished or tx.now >= work.status_since:
        return False
    history = events.of_work(tx, work.work_id)
    return any(event.to_status == status and event.created_at == tx.now for event in history)


def _as_reply(tx: Tx, draft: creation.Draft, reply: waits.NewReply) -> Intake | None:
    # Look for a duplicate first, or a redelivered question would count as its own answer.
    tx.lock_name(f"ref:{reply.ref}")
    if first := items.find(tx, *draft.identity):
        return Intake("duplicate", first.work_id)
    if receipt := waits.reply_if_awaited(tx, reply, WaitKind.USER):
        return Intake("reply" if receipt.outcome == "answered" else "duplicate", receipt.work_id)
    return None


def _with_parent(tx: Tx, checked: Checked) -> creation.Draft:
    """Return the draft, linked to its parent if that is possible.

    If the parent is missing, or is cancelled and the work is only observed, the link is left out.
    The work exists in the host anyway, so it must still be recorded.
    """
    reference, draft = checked.observation.parent_id, checked.draft
    if reference is None:
        return draft
    if isinstance(reference, list | tuple) and len(reference) == 3:
        source = Source.parse(reference[0], "parent_id")
        source_id = values.name(reference[1], "parent_id")
        parent = items.find(tx, source, source_id, values.optional_name(reference[2], "parent_id"))
    else:
        parent = items.get(tx, values.name(reference, "parent_id"))
    if parent is None or (parent.status is Status.CANCELLED and not checked.observation.claimable):
        return draft
    return creation.Draft({**draft.fields, "parent_id": parent.work_id}, draft.delay)
