"""Makes an item wait on its unknown effects, and records what a person decides about its steps.

An effect is unknown if it began and no outcome was recorded. A *verdict* says whether it happened.
"""

from dataclasses import dataclass, replace
from typing import Any

from worklane.durable import journal
from worklane.durable.journal import Entry, Journal, Step
from worklane.durable.replay.compensation import Retry
from worklane.durable.runs import log
from worklane.ledger.rules import lifecycle, waits
from worklane.model import typed
from worklane.model.effects import PROPOSED, SAY_SO, Effect, Verdict, how_to_settle, resolve_command
from worklane.model.errors import NotAllowed, NotFound
from worklane.model.input.values import dump_json
from worklane.model.output.text import quoted, shorten
from worklane.model.run_events import EffectKind, RunEventType, StepEventType, StepState
from worklane.model.status import Status, WaitKind, WaitPurpose
from worklane.model.work import Event, Work, describe
from worklane.store import Tx
from worklane.store.durable import effects, large_values
from worklane.store.work import events, holds


@dataclass(frozen=True)
class Happened:
    """A verdict on an unknown effect. `value` is what its step returns from now on."""

    value: Any = None


@dataclass(frozen=True)
class NotHappened:
    """A verdict on an unknown effect: it is safe to run."""


def entry(step: Step, verdict: Happened | NotHappened) -> Entry:
    """The journal entry that records a verdict."""
    if isinstance(verdict, Happened):
        value, types = typed.dump(verdict.value, "the value")
        data = {"value": value, "resolved": True}
        return Entry(step, RunEventType.EXECUTION_SUCCEEDED, data, more={"types": types})
    return Entry(step, StepEventType.EFFECT_CLEARED, {"resolved": True})


def park(tx: Tx, work: Work, token: str | None, actor: str, unsettled: list[Step]) -> Work:
    """Mark the unsettled steps as unknown, and make the item wait for a person's verdict."""
    for step in unsettled:
        if step.state is StepState.STARTED:
            why = {"error": "its holder stopped before it recorded an outcome"}
            journal.write(tx, work.work_id, actor, Entry(step, StepEventType.EFFECT_UNKNOWN, why))
    first = unsettled[0]
    message = f"Did the {first.kind} {first.id} happen? "
    if first.arguments:
        message += f"Its arguments are {shorten(dump_json(first.arguments), 500)}. "
    message += f"Its idempotency key is {first.key}. " if first.key else ""
    message += f"{SAY_SO} {how_to_settle(work.work_id, first.id)}"
    ref = f"{waits.EFFECT_PREFIX}{work.work_id}:{first.id}"
    wait = waits.Wait(WaitKind.USER, ref, message=message, purpose=WaitPurpose.EFFECT)
    return waits.begin(tx, work.work_id, token, actor, wait)


def steps_of(tx: Tx, work: Work, history: list[Event] | None = None) -> list[Step]:
    """List a handler's steps, and then the effects that were recorded by key through `Runs`.

    The record of effects overrides the journal: an effect that began is unknown if no holder is
    left to finish it.
    """
    history = events.of_work(tx, work.work_id) if history is None else history
    recorded = effects.of_work(tx, work.work_id)
    unknown = {(e.step_id, e.key) for e in effects.unknown(tx, work.work_id)} if recorded else ()
    steps = [
        replace(step, state=StepState.UNKNOWN) if (step.id, step.key) in unknown else step
        for step in Journal(history).steps.values()
    ]
    keyed = {e.key: e for e in recorded if not e.step_id and e.state != PROPOSED}
    if not keyed:
        return steps
    latest = {e.key: e for e in log.read(history) if e.key in keyed and not e.skipped}
    for key, newest in latest.items():
        effect = keyed[str(key)]
        state = StepState.UNKNOWN if ("", key) in unknown else StepState(effect.state)
        data = {"value": newest.payload} if state is StepState.DONE else None
        steps.append(
            Step(
                effect.name,
                EffectKind(effect.kind),
                key,
                state=state,
                data=data,
                arguments=effect.arguments,
            )
        )
    return steps


def resolve(tx: Tx, work_id: str, name: str, verdict: Happened | NotHappened, actor: str) -> Work:
    """Record the verdict, and queue the item if that was the last thing it waited for."""
    work = _lock_idle(tx, work_id)
    past = Journal(events.of_work(tx, work_id))
    if keyed := _find_keyed_effect(tx, work_id, name, past):
        _settle_keyed(tx, keyed, verdict, actor)
        return work
    step = _find_step(past, work_id, name)
    if step.compensated and isinstance(verdict, NotHappened):
        entries = list(Retry(**step.compensated["retry"]).entries(past.steps))
    elif step.unsettled or (isinstance(verdict, Happened) and _lacks_value(tx, work_id, step)):
        settled, order = entry(step, verdict), step.order or past.last_order + 1
        entries = [settled.at(order) if isinstance(verdict, Happened) else settled]
    else:
        raise NotAllowed(
            f"{quoted(step.id)} is {step.state}: only an unknown effect can be resolved"
        )
    for each in entries:
        past.add(journal.write(tx, work_id, actor, each))
    if work.waiting_purpose is WaitPurpose.EFFECT and not past.unsettled():
        value = {"happened": isinstance(verdict, Happened)}
        answer = waits.NewReply(str(work.waiting_ref), value, None, actor)
        work = waits.deliver(tx, work, answer.received(tx.now))
    return work


def _lacks_value(tx: Tx, work_id: str, step: Step) -> bool:
    large = large_values.reference_in(step.data)
    return bool(step.get("unstorable") or (large and large_values.fault(tx, work_id, large)))


def go_on(tx: Tx, work_id: str, name: str, actor: str) -> Work:
    """Record that a replay need not reach this step, though it may then be made a second time."""
    work = _lock_idle(tx, work_id)
    step = _find_step(Journal(events.of_work(tx, work_id)), work_id, name)
    if step.unsettled:
        settle = how_to_settle(work_id, step.id)
        raise NotAllowed(f"{quoted(step.id)} is unknown: first use {settle}")
    if not step.skip_reason:
        data = {"steps": [step.id], "resolved": True}
        journal.write(tx, work_id, actor, Entry(step, StepEventType.STEPS_EXCUSED, data))
    return work


def way_out(work: Work, steps: list[Step]) -> tuple[str, Verdict] | None:
    """The step and the decision that let a failed item go on, if its summary names them."""
    summary = work.summary or ""
    for step in steps if work.status is Status.FAILED and "worklane resolve" in summary else ():
        for verdict in Verdict:
            if f"`{resolve_command(work.work_id, step.id, verdict)}`" in summary:
                return step.id, verdict
    return None


def _lock_idle(tx: Tx, work_id: str) -> Work:
    """Lock the item. Refuses while a holder may still record an outcome."""
    work, hold = lifecycle.lock(tx, work_id), holds.get(tx, work_id)
    if work.status is Status.RUNNING:
        raise NotAllowed(f"{describe(work)}, which may yet record the outcome: let it stop")
    if hold and hold.expires_at > tx.now:
        raise NotAllowed(
            f"an effect of {work_id} is still running, and will record its outcome: wait for that"
        )
    return work


def _find_step(past: Journal, work_id: str, name: str) -> Step:
    step = past.steps.get(name) or past.steps.get(f"{name}#1")
    if step is None:
        raise NotFound(f"{work_id} has no step {quoted(name)}: see `worklane effects {work_id}`")
    if name not in past.steps and f"{name}#2" in past.steps:
        raise NotFound(f"{work_id} has several steps {quoted(name)}: add #1, #2 and so on")
    return step


def _find_keyed_effect(tx: Tx, work_id: str, name: str, past: Journal) -> Effect | None:
    """Find an unsettled effect that was recorded through `Runs`, by its key or its step name."""
    if name in past.steps:
        return None
    named = [e for e in effects.of_work(tx, work_id) if not e.step_id and name in (e.key, e.name)]
    unsettled = [effect for effect in named if effect.unsettled]
    if len(unsettled) > 1:
        raise NotFound(
            f"{work_id} has several effects {quoted(name)}: "
            f"give the key, from `worklane effects {work_id} --json`"
        )
    if named and not unsettled and f"{name}#1" not in past.steps:
        raise NotAllowed(
            f"{quoted(name)} is {named[0].state}: only an unknown effect can be resolved"
        )
    return unsettled[0] if unsettled else None


def _settle_keyed(tx: Tx, effect: Effect, verdict: Happened | NotHappened, actor: str) -> None:
    fields: dict[str, Any] = {"step": effect.name, "class": effect.kind, "key": effect.key}
    if isinstance(verdict, Happened):
        fields["data"] = typed.dump(verdict.value, "the value").json
        log.append(tx, effect.work_id, RunEventType.EXECUTION_SUCCEEDED, actor, fields)
    else:
        log.append(tx, effect.work_id, StepEventType.EFFECT_CLEARED, actor, fields)
