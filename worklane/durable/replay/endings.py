"""The ways in which a turn ends. Each is a function of the transaction that will commit it."""

import inspect
import shlex
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import review, sealing
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.compensation import Compensated, FailedAttempt, error_chain
from worklane.ledger.rules import endings, lifecycle, retries
from worklane.model import failures
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.output.text import shorten
from worklane.model.run_events import StepEventType, StepState
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import holds

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution

# What to commit once the handler has stopped. It raises LeaseLost if it is too late.
Ending = Callable[[Tx], Work]


def of_execution(execution: "Execution", result: Any, error: BaseException | None) -> Ending:
    """Call once the handler has returned or raised. It waits for the steps still in flight."""
    sequencer = execution.sequencer
    with sequencer.lock:
        stopped = execution.stopped
        sequencer.halt()
        while (sequencer.in_flight or sequencer.waiting.polling) and not execution.abandoned:
            sequencer.lock.wait()
        sequencer.unwind_calls()
    try:
        if stopped == execution.hand_back or execution.lease.lost:
            # The replay finds any unsettled effect, and may reconcile it.
            return execution.hand_back
        # However the handler ended, it cannot end the item over an effect that is unsettled.
        if execution.journal.unsettled():
            return partial(park, execution)
        return stopped or (_failure(execution, error) if error else _success(execution, result))
    finally:
        _drop_references(execution, error)


def _drop_references(execution: "Execution", error: BaseException | None) -> None:
    """A traceback holds the handler's locals in a cycle, which only the collector would free."""
    errors = [
        error,
        *(each.error for each in execution.seen_errors),
        *(each.handling for each in execution.made_calls),
    ]
    for each in errors:
        for link in error_chain(each, implicit=True):
            link.__traceback__ = None
    execution.made_calls, execution.seen_errors, execution.unawaited = [], [], {}
    execution.branches.forget_threads()


def _success(execution: "Execution", result: Any) -> Ending:
    not_run = [
        step_id
        for step_id, call in execution.unawaited.items()
        if inspect.getcoroutinestate(call) == inspect.CORO_CREATED
    ]
    if not_run := not_run + execution.sequencer.held_back_effects():
        problem = f"the step {min(not_run)} was never awaited, so it has not run"
        return failing(execution, "misconfigured", f"{problem}: add `await`, then requeue")
    try:
        report = endings.report(outputs=execution.outputs[: values.MAX_OUTPUTS], result=result)
    except InvalidInput as problem:
        return failing(execution, "validation", f"the handler's {problem}")
    left_behind = [
        Entry(step, StepEventType.STEP_CANCELLED)
        for step in execution.journal.steps.values()
        if step.waits and step.state is StepState.STARTED and step.threaded is not None
    ]

    def close(tx: Tx) -> Work:
        work = execution.lock(tx) if execution.deferred or left_behind else execution.work
        for entry in left_behind:
            execution.write(tx, entry)
        work = endings.close_held(tx, work, execution.lease.token, Status.DONE, report)
        return _seal(execution, tx, work, "ended")

    return close


def _failure(execution: "Execution", error: BaseException) -> Ending:
    failure = failures.classify(error, execution.work.policy.retry.retry_on)
    steps = execution.journal.steps
    decision = FailedAttempt(steps, execution.made_calls, execution.seen_errors, error).decide()
    if isinstance(decision, Compensated):
        failure.message = (
            f"{failure.message.rstrip('.')}. {decision.explain(execution.work.work_id)}"
        )
        return partial(_fail, execution, failure, [decision.entry()], set(), retries.COMPENSATED)
    # A cancel that this error caused need not be stored at all. So a wait stays open for the retry.
    unstored = {
        e.step.id for e in execution.deferred if e.event_type is StepEventType.STEP_CANCELLED
    }
    omit = unstored.intersection(decision.rerun)
    cleared = [entry for entry in decision.entries(steps) if entry.step.id not in omit]
    return partial(_fail, execution, failure, cleared, omit, None)


def failing(execution: "Execution", error_class: str, summary: str) -> Ending:
    """For a fault that worklane itself has found."""
    return partial(_fail, execution, Failure(error_class, summary), [], set(), None)


def mismatch(execution: "Execution", stored: Step, problem: str) -> Ending:
    """The replay cannot account for a step of the journal."""
    command = f"worklane resolve {execution.work.work_id} {shlex.quote(stored.id)} --go-on"
    risk = ", which may then happen a second time" if stored.is_effect else ""
    way_out = f"To go on regardless of {stored.id}{risk}, run `{command}`, then requeue"
    return failing(execution, "replay_mismatch", f"{problem}. {way_out}")


def unreached(execution: "Execution", old: Step, new: Step) -> Ending:
    """A new effect was to start before the replay had reached `old`."""
    others = [step_id for step_id in execution.naming.unreached if step_id != old.id]
    more = f" Nor did it reach {shorten(', '.join(others), 300)}." if others else ""
    what = f"{old.kind} {old.id}, which happened or may have"
    former = execution.naming.former_name(new)
    renamed = f" If the step was renamed, give worklane.step was={former!r}." if former else ""
    problem = (
        f"the replay came to the new {new.kind} {new.id} without reaching the "
        f"{f'question {old.id}' if old.waits else what}.{more} So {new.id} has not run.{renamed} "
        "If the code takes a new path, keep the old one under ctx.patched(name). Then requeue"
    )
    return mismatch(execution, old, problem)


def _fail(
    execution: "Execution",
    failure: Failure,
    entries: list[Entry],
    omit: set[str],
    final: str | None,
    tx: Tx,
) -> Work:
    work = execution.lock(tx, omit=omit)
    for entry in entries:
        execution.write(tx, entry)
    summary = values.prose(redaction.text(failure.message))
    after = failures.usable_retry_after(failure)
    work = retries.fail(
        tx,
        work.work_id,
        execution.lease.token,
        execution.owner,
        failure.error_class,
        summary,
        after,
        final=final,
    )
    return _seal(execution, tx, work, "ended") if work.finished else work


def pause(execution: "Execution", tx: Tx) -> Work:
    """Wait on the handler's open waits. If a step has ended since, another branch goes on first."""
    work = execution.sequencer.waiting.pause(tx, go_on=execution.sequencer.outcome_withheld)
    sealing.seal(tx, work, execution.settings, "wait", execution.owner)
    return work


def park(execution: "Execution", tx: Tx) -> Work:
    """Wait for a person to settle the unknown effects."""
    unsettled = execution.journal.unsettled()
    work = unknown_effects.park(
        tx, execution.lock(tx), execution.lease.token, execution.owner, unsettled
    )
    return _seal(execution, tx, work, "unknown_effect")


def hand_back(execution: "Execution", tx: Tx) -> Work:
    work = retries.release(tx, execution.lock(tx).work_id, execution.lease.token)
    return _seal(execution, tx, work, "handoff")


def wait_for_hold(execution: "Execution", tx: Tx) -> Work:
    """Until the item's hold ends, which also ends this delay."""
    work = lifecycle.lock(tx, execution.work.work_id, execution.lease.token)
    hold = holds.get(tx, work.work_id)
    return retries.release(
        tx, work.work_id, execution.lease.token, hold.expires_at if hold else None
    )


def to_review(execution: "Execution", reason: str, tx: Tx) -> Work:
    return review.park(tx, execution.work.work_id, execution.lease.token, execution.owner, reason)


def _seal(execution: "Execution", tx: Tx, work: Work, reason: str) -> Work:
    if execution.journal.steps:
        sealing.seal(tx, work, execution.settings, reason, execution.owner)
    return work
