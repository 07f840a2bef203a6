"""Effects that may or may not have happened: parking their item, and settling them."""

from dataclasses import dataclass, replace
from typing import Any

from worklane.durable import journal
from worklane.durable.entries import RunEventType, StepEventType
from worklane.durable.journal import Step, StepState
from worklane.ledger import lifecycle, waits
from worklane.model.errors import NotAllowed, NotFound
from worklane.model.status import Status, WaitKind
from worklane.model.text import quoted
from worklane.model.work import Work
from worklane.store import Tx, intents


@dataclass(frozen=True)
class Happened:
    """A verdict on an unknown effect. `value` is what its step returns from now on."""

    value: Any = None


@dataclass(frozen=True)
class NotHappened:
    """A verdict on an unknown effect: it is safe to run."""


def park(tx: Tx, work: Work, token: str | None, actor: str, unsettled: list[Step]) -> Work:
    for step in unsettled:
        if step.state is StepState.STARTED:
            why = {"error": "its holder stopped before it recorded an outcome"}
            journal.write(tx, work.work_id, actor, step, StepEventType.EFFECT_UNKNOWN, why)
    first = unsettled[0]
    message = f"Did the {first.kind} {first.id} happen? Say so with {waits.resolving(work.work_id)}"
    ref = intents.ref(work.work_id, first.id)
    return waits.begin(
        tx, work.work_id, token, actor, waits.Wait(WaitKind.USER, ref, message=message)
    )


def steps_of(tx: Tx, work: Work) -> list[Step]:
    """With no holder to finish it, an effect that has only started is unknown."""
    idle = work.status is not Status.RUNNING
    return [
        replace(step, state=StepState.UNKNOWN) if idle and step.unsettled else step
        for step in journal.read(tx, work.work_id).values()
    ]


def resolve(
    tx: Tx, work_id: str, step_id: str, verdict: Happened | NotHappened, actor: str
) -> Work:
    """Record the verdict, and queue the item if that was the last thing it waited for."""
    work = lifecycle.lock(tx, work_id)
    if work.status is Status.RUNNING:
        raise NotAllowed(
            f"{lifecycle.describe(work)}, which may yet record the outcome: let it stop"
        )
    steps = journal.read(tx, work_id)
    step = steps.get(step_id) or steps.get(f"{step_id}#1")
    if step is None:
        raise NotFound(f"{work_id} has no step {quoted(step_id)}: see `worklane effects {work_id}`")
    if step_id not in steps and f"{step_id}#2" in steps:
        raise NotFound(f"{work_id} has several steps {quoted(step_id)}: add #1, #2 and so on")
    lacks_value = step.get("unstorable") and isinstance(verdict, Happened)
    if not (step.unsettled or lacks_value):
        raise NotAllowed(
            f"{quoted(step.id)} is {step.state}: only an unknown effect can be resolved"
        )
    steps[step.id] = settle(tx, work_id, actor, step, verdict)
    ref = work.waiting_ref or ""
    if ref.startswith(intents.PREFIX) and not any(other.unsettled for other in steps.values()):
        said = {"happened": isinstance(verdict, Happened)}
        work = waits.deliver(tx, work, waits.Answer(ref, said, None, actor).received(tx.now))
        intents.remove(tx, ref)
    return work


def settle(tx: Tx, work_id: str, actor: str, step: Step, verdict: Happened | NotHappened) -> Step:
    if isinstance(verdict, Happened):
        data = {"value": verdict.value, "resolved": True}
        return journal.write(tx, work_id, actor, step, RunEventType.EXECUTION_SUCCEEDED, data)
    return journal.write(tx, work_id, actor, step, StepEventType.EFFECT_CLEARED, {"resolved": True})
