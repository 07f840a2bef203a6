"""Defines the statuses, the legal moves between them, and the ledger's other enums."""

from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from typing import Self, TypeVar

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import bare_key
from worklane.model.output.text import comma_separated, quoted, suggestion

W = TypeVar("W", bound="Word")


class Word(StrEnum):
    """An enum whose values people type, so `parse` ignores letter case, `_`, `-` and spaces."""

    @classmethod
    def parse(cls, value: object, what: str) -> Self:
        if isinstance(value, cls):
            return value
        meant = _parse_word(cls, value, what)
        if len(meant) > 1:
            raise InvalidInput(
                f"{what} cannot be {quoted(value)} here, as that means both {' and '.join(meant)}"
            )
        return meant[0]


def parse_filter(kind: type[W], given: str | Iterable[str] | None, what: str) -> list[W]:
    """Read a filter: a word, a list, or words with commas. `waiting` gives both waits."""
    texts = [given] if isinstance(given, str) else values.batch(given or ())
    words = comma_separated(map(str, texts))
    return list(dict.fromkeys(meant for word in words for meant in _parse_word(kind, word, what)))


def meanings(kind: type[W], word: object) -> list[W]:
    """The members that a typed word stands for. There are none if the word is unknown."""
    if isinstance(word, str):
        with suppress(ValueError):  # the usual case, and the fastest
            return [kind(word)]
    key = bare_key(word)
    others = _OTHER_SPELLINGS.get(key, ())
    return [member for member in kind if bare_key(member) == key or member in others]


def _parse_word(kind: type[W], word: object, what: str) -> list[W]:
    if meant := meanings(kind, word):
        return meant
    likely = [name for name in _LIKELY_MEANT.get(bare_key(word), ()) if name in tuple(kind)]
    advice = f"did you mean '{likely[0]}'?" if likely else suggestion(str(word), kind)
    raise InvalidInput(f"{what} cannot be {quoted(word)}: {advice}")


class Status(Word):
    QUEUED = "queued"
    RUNNING = "running"
    WAITING_USER = "waiting_user"
    WAITING_EXTERNAL = "waiting_external"
    RETRY_SCHEDULED = "retry_scheduled"
    DONE = "done"
    FAILED = "failed"
    TIMEOUT = "timeout"
    CANCELLED = "cancelled"


WAITING = (Status.WAITING_USER, Status.WAITING_EXTERNAL)
TERMINAL = (Status.DONE, Status.FAILED, Status.TIMEOUT, Status.CANCELLED)
LIVE = tuple(status for status in Status if status not in TERMINAL)

_OTHER_SPELLINGS: dict[str, tuple[Status, ...]] = {
    "canceled": (Status.CANCELLED,),
    "timedout": (Status.TIMEOUT,),
    "retrying": (Status.RETRY_SCHEDULED,),
    "waiting": WAITING,
}
# Other systems' words are only hinted at, since they may mean more there. By spelling alone, the
# hint for `completed` would be `cancelled`.
_LIKELY_MEANT: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(
        ("done", "complete", "completed", "finished", "success", "succeeded", "ok"),
        ("done", "completed"),
    ),
    **dict.fromkeys(("pending", "ready", "scheduled"), ("queued",)),
    **dict.fromkeys(("active", "started", "inprogress", "processing"), ("running",)),
    **dict.fromkeys(("error", "errored"), ("failed",)),
    "retry": ("retry_scheduled",),
    "expired": ("timeout",),
    "aborted": ("cancelled",),
}

_AFTER_WAITING = (Status.RUNNING, Status.QUEUED, Status.TIMEOUT, Status.CANCELLED)

# The database enforces this table. It is repeated here to refuse with a better message.
TRANSITIONS: dict[Status, tuple[Status, ...]] = {
    Status.QUEUED: (Status.RUNNING, Status.TIMEOUT, Status.CANCELLED),
    Status.RUNNING: (*WAITING, Status.RETRY_SCHEDULED, *TERMINAL),
    Status.WAITING_USER: _AFTER_WAITING,
    Status.WAITING_EXTERNAL: _AFTER_WAITING,
    Status.RETRY_SCHEDULED: (Status.QUEUED, Status.CANCELLED),
    **dict.fromkeys(TERMINAL, (Status.QUEUED,)),
}


class Source(Word):
    CONVERSATION = "conversation"
    CONTROL = "control"
    SCHEDULER = "scheduler"
    MANUAL = "manual"


class WaitKind(Word):
    USER = "user"
    EXTERNAL = "external"

    @property
    def status(self) -> Status:
        return Status(f"waiting_{self}")


class WaitPurpose(Word):
    """What ends a wait."""

    REPLY = "reply"
    APPROVAL = "approval"  # a reply that is true or false
    CHILD = "child"  # the ending of a child
    MESSAGE = "message"  # a message in the item's inbox
    SLEEP = "sleep"
    EFFECT = "effect"  # a decision on whether an unknown effect happened
    REVIEW = "review"  # an operator's review of a history that failed verification
    BUDGET = "budget"  # a change of the budget that is spent
    RESUME = "resume"  # the return of an outside run's agent
    PLAN = "plan"  # a plan's own next move
    ESCALATION = "escalation"  # a person's reply to a plan


# The waits that a user's own reference names, and that a reply ends.
QUESTIONS = (WaitPurpose.REPLY, WaitPurpose.APPROVAL)


class OnTimeout(Word):
    END = "end"  # the item ends as `timeout`
    RAISE = "raise"  # the handler gets `WaitTimedOut`


class ItemKind(Word):
    PLAIN = "plain"
    JOURNALED = "journaled"  # its history has a handler's steps, or a holder's run events
    OUTSIDE_RUN = "outside_run"  # its own agent drives it, and no claimer is ever handed it


class OnParentEnd(Word):
    KEEP = "keep"
    CANCEL = "cancel"


class ClaimMode(Word):
    OPEN = "open"  # any claimer may take it
    RESERVED = "reserved"  # only its creator claims it, by id
    OBSERVED = "observed"  # another system runs it, and the ledger only keeps the record
    PLANNED = "planned"  # a plan or one of its steps, which only the plan starts and completes


# Observed work is started by its own system, and plans have their own way to pause.
PAUSABLE_MODES = (ClaimMode.OPEN, ClaimMode.RESERVED)


class TimeoutKind(Word):
    START = "start_timeout"
    EXECUTION = "execution_timeout"
    WAITING = "waiting_timeout"
    LEASE = "lease_expired"


class EventType(Word):
    """The events that the ledger itself writes."""

    WORK_CREATED = "work_created"
    CLAIMED = "claimed"
    RESUMED = "resumed"
    LEASE_RENEWED = "lease_renewed"
    LEASE_RELEASED = "lease_released"
    WAITING_SET = "waiting_set"
    REPLIED = "replied"
    ESCALATED = "escalated"
    ESCALATION_DELIVERED = "escalation_delivered"
    RETRY_SCHEDULED = "retry_scheduled"
    TIMEOUT_MARKED = "timeout_marked"
    CLOSE_OUT = "close_out"
    REQUEUED = "requeued"
    TRANSITION = "transition"


class PlanEventType(Word):
    """The events of a plan's journal."""

    RUN_CREATED = "run_created"
    PLAN_ATTACHED = "plan_attached"
    STEP_STARTED = "step_started"
    STEP_RESULT_PROPOSED = "step_result_proposed"
    STEP_VALIDATION_PASSED = "step_validation_passed"
    STEP_VALIDATION_FAILED = "step_validation_failed"
    STEP_INTERRUPTED = "step_interrupted"
    WORKTREE_REMOVED = "worktree_removed"
    POLICY_DECISION_APPLIED = "policy_decision_applied"
    NOTE_WRITTEN = "note_written"
    CRITERION_MET = "criterion_met"
    RUN_PAUSED = "run_paused"
    RUN_RESUMED = "run_resumed"
    RUN_COMPLETED = "run_completed"
    RUN_FAILED = "run_failed"
    TEAMMATE_APPROVAL_BLOCKED = "teammate_approval_blocked"
    TEAMMATE_APPROVAL_UNBLOCKED = "teammate_approval_unblocked"
