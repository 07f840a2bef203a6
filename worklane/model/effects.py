"""Works out the state of each effect from the events of its item.

The rule is in `after`, for handlers and outside runs alike. Writers apply it to each new event, and
the upgrade and `verify` apply it to a whole history. So the stored effects and the events cannot
disagree.
"""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from worklane.model.output import redaction
from worklane.model.run_events import (
    BEGUN,
    ENDINGS,
    GUARDED,
    HAPPENED,
    STATE_AFTER,
    TYPES,
    EffectKind,
    StepEventType,
    StepState,
)
from worklane.model.work import Event

# The state of a key that an agent has only proposed, checked or had approved.
PROPOSED = "proposed"

Identity = tuple[str, str]  # a handler's step or '', and the key

_NOT_REPLAYABLE = {kind.value for kind in EffectKind if not kind.replayable}

SAY_SO = "Say so with"  # in the question about an unknown effect, before the commands
VALUE_ADVICE = "replace null with the JSON that the step should return"


class Verdict(StrEnum):
    """What a person can decide about a step, as the flags of `worklane resolve`."""

    HAPPENED = "--happened --value null"
    NOT_HAPPENED = "--not-happened"
    GO_ON = "--go-on"


@dataclass(frozen=True)
class Effect:
    """One row of `runtime_work_effect`."""

    work_id: str
    step_id: str
    key: str
    name: str
    kind: str
    state: str
    unsettled: bool
    event_types: frozenset[str]
    arguments: Any = field(compare=False)

    @property
    def step(self) -> str:
        """What `resolve` calls it. An outside run may have several effects of one name."""
        return self.step_id or self.key

    @property
    def commands(self) -> dict[str, str]:
        """The commands that settle it, if it is unknown."""
        return {
            verdict.name.lower(): resolve_command(self.work_id, self.step, verdict)
            for verdict in (Verdict.HAPPENED, Verdict.NOT_HAPPENED)
        }

    def to_json(self) -> dict[str, Any]:
        """What a person needs to look up an unknown effect, and to settle it."""
        named = {"step": self.step, "name": self.name, "kind": self.kind, "key": self.key or None}
        return named | {"arguments": self.arguments, "commands": self.commands}

    def is_repeat(self, event_type: str) -> bool:
        """Whether an agent's event of this type is a duplicate.

        A request and its success share a key, so each event type counts once. Once the effect is
        done, every event is a duplicate.
        """
        return event_type in self.event_types or self.state == StepState.DONE


def identify(work_id: str, event_type: str, fields: Mapping[str, Any]) -> Identity | None:
    """The effect that an event with this payload is about, if any."""
    kind, key = str(fields.get("class")), fields.get("key")
    if fields.get("journal") == work_id:
        step_id = str(fields.get("id"))
        is_effect = kind in _NOT_REPLAYABLE and not step_id.startswith("@join:")
        return (step_id, str(key or "")) if is_effect and event_type in STATE_AFTER else None
    keyed = "seq" in fields and key is not None and kind in GUARDED
    counts = event_type in TYPES and event_type not in ENDINGS and fields.get("status") != "skipped"
    return ("", str(key)) if keyed and counts else None


def after(before: Effect | None, identity: Identity, event: Event) -> Effect:
    """The effect once `event` is recorded. A handler's event is complete, and needs no `before`."""
    fields, kind = event.payload, str(event.payload["class"])
    if identity[0]:
        state: str = STATE_AFTER[event.event_type]
        unsettled = state in (StepState.STARTED, StepState.UNKNOWN) and not fields.get("idempotent")
        arguments = fields.get("arguments")
        return Effect(
            event.work_id, *identity, identity[0], kind, state, unsettled, frozenset(), arguments
        )
    state, seen = (before.state, before.event_types) if before else (PROPOSED, frozenset())
    seen, arguments = seen | {event.event_type}, None
    if event.event_type == StepEventType.EFFECT_CLEARED:
        state, seen = StepState.CLEARED, frozenset()
    elif event.event_type in HAPPENED:
        state = StepState.DONE
    elif event.event_type in BEGUN:
        state, arguments = StepState.STARTED, redaction.excerpt(fields.get("data"))
    name = str(fields.get("step") or (before.name if before else identity[1]))
    unsettled = state == StepState.STARTED
    return Effect(event.work_id, *identity, name, kind, state, unsettled, seen, arguments)


def changes(history: Iterable[Event]) -> Iterable[Effect]:
    """Go through one item's events in order, and yield an effect each time that one changes it."""
    found: dict[Identity, Effect] = {}
    for event in history:
        fields = event.payload if isinstance(event.payload, dict) else {}
        if identity := identify(event.work_id, event.event_type, fields):
            found[identity] = effect = after(found.get(identity), identity, event)
            yield effect


def resolve_command(work_id: str, step: str, verdict: Verdict, flags: str = "") -> str:
    """The command that records a decision about a step, ready to paste into a shell."""
    named = shlex.join([work_id, step])
    if step.startswith("-"):
        return f"worklane resolve {verdict}{flags} -- {named}"
    return f"worklane resolve {named} {verdict}{flags}"


def how_to_settle(work_id: str, step: str) -> str:
    """Both commands for an unknown effect, for use in a message."""
    happened, did_not = (
        resolve_command(work_id, step, verdict)
        for verdict in (Verdict.HAPPENED, Verdict.NOT_HAPPENED)
    )
    return f"`{happened}` ({VALUE_ADVICE}) or `{did_not}`"
