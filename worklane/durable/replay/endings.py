"""Decides how an execution ends: the item is done, fails, waits or returns to the queue.

An ending is a function of a transaction. The worker commits it later, often together with the
endings of other items.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import review, sealing
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.compensation import Compensated, FailedAttempt, error_chain
from worklane.ledger.rules import endings, lifecycle, retries
from worklane.model import failures
from worklane.model.effects import Verdict, resolve_command
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output import redaction, tracebacks
from worklane.model.output.text import shorten
from worklane.model.output.tracebacks import Trace
from worklane.model.run_events import StepEventType, StepState
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import holds

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution

# What to commit once the handler has stopped. It raises LeaseLost if the lease is gone.
Ending = Callable[[Tx], Work]


def of_execution(execution: "Execution", result: Any, error: BaseException | None) -> Ending:
    """Choose the ending after the handler has returned or raised. Waits for running steps first."""
    sequencer = execution.sequencer
    with sequencer.lock:
        stopped = execution.stopped
        sequencer.halt()
        while (sequencer.in_flight or sequencer.waiting.polling) and not execution.abandoned:
            sequencer.changed.wait()
        sequencer.unwind_calls()
    try:
        if stopped == execution.hand_back or execution.lease.lost:
            # The next execution finds any unsettled effect, and may reconcile it.
            return execution.hand_back
        # An item must not end while it is unknown whether one of its effects happened.
        if execution.journal.unsettled():
            return partial(park, execution)
        if error is None:  # an exception with `__len__` or `__bool__` can be false
            return stopped or _success(execution, result)
        return stopped or _failure(execution, error)
    finally:
        _drop_references(execution, error)


def _drop_references(execution: "Execution", error: BaseException | None) -> None:
    """Free the handler's locals now. Tracebacks hold them in cycles until a garbage collection."""
    errors = [
        error,
        *(each.error for each in execution.seen_errors),
        *(each.handling for each in execution.made_calls if each.handling is not None),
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
    # Withdraw the waits that are still open. Those of format 1 have `threaded` None, and are left
    # as they are. A receive that has taken a message, but has not returned it, is open too.
    undelivered = execution.sequencer.waiting.unread.taken
    left_behind = [
        Entry(step, StepEventType.STEP_CANCELLED)
        for step in execution.journal.steps.values()
        if (step.waits and step.state is StepState.STARTED and step.threaded is not None)
        or step.id in undelivered
    ]
    return done(execution, result, left_behind)


def done(execution: "Execution", result: Any, left_behind: list[Entry]) -> Ending:
    """The ending of a handler that has returned, and has no step under way."""
    try:
        report = endings.report(outputs=execution.outputs[: values.MAX_OUTPUTS], result=result)
    except InvalidInput as problem:
        return failing(execution, "validation", f"the handler's {problem}")
    return partial(_close, execution, report, left_behind)


def _close(
    execution: "Execution", report: dict[str, Any], left_behind: list[Entry], tx: Tx
) -> Work:
    work = execution.lock(tx) if execution.deferred or left_behind else execution.work
    for entry in left_behind:
        execution.write(tx, entry)
    execution.trace.store(tx)
    work = endings.close_held(tx, work, execution.lease.token, Status.DONE, report)
    return _seal(execution, tx, work, "ended")


def _failure(execution: "Execution", error: BaseException) -> Ending:
    failure = failures.classify(error, retries.attempts_by_class(execution.work))
    steps = execution.journal.steps
    attempt = FailedAttempt(steps, execution.made_calls, execution.seen_errors, error)
    decision = attempt.decide()
    trace = _trace(execution, error)
    if isinstance(decision, Compensated):
        failure.message = (
            f"{failure.message.rstrip('.')}. {decision.explain(execution.work.work_id)}"
        )
        entries = [decision.entry()]
        return partial(_fail, execution, failure, trace, entries, set(), retries.COMPENSATED)
    # Do not store the cancels that this error caused, so that their waits stay open for the retry.
    unstored = {
        e.step.id for e in execution.deferred if e.event_type is StepEventType.STEP_CANCELLED
    }
    omit = unstored.intersection(decision.rerun)
    cleared = [entry for entry in decision.entries(steps) if entry.step.id not in omit]
    return partial(_fail, execution, failure, trace, cleared, omit, attempt.final_reason())


def _trace(execution: "Execution", error: BaseException) -> Trace:
    """The error's traceback. Of a step's error that was replayed, the journal has the frames."""
    origins = {
        id(link): step.trace
        for seen in execution.seen_errors
        if (step := execution.journal.steps.get(seen.step_id)) and step.trace
        for link in error_chain(seen.error)
    }
    return tracebacks.capture(error, origins)


def failing(execution: "Execution", error_class: str, summary: str) -> Ending:
    """The ending for a fault that worklane found, as opposed to an error of the handler."""
    return partial(_fail, execution, Failure(error_class, summary), None, [], set(), None)


def failure_in(ending: Ending) -> Failure | None:
    """The failure that `ending` would record, if it records one."""
    return ending.args[1] if isinstance(ending, partial) and ending.func is _fail else None


def outcome_of(execution: "Execution", ending: Ending) -> str:
    """One word for what `ending` would do. docs/reference/tracing.md lists them."""
    if execution.lease.lost and not execution.abandoned:
        return "lease_lost"  # the ending will be refused
    function = ending.func if isinstance(ending, partial) else ending
    if function in (execution.hand_back, wait_for_hold):
        return "released"
    if function is _fail:
        return "failed"
    return "done" if function is _close else "waiting"


def trace_in(ending: Ending) -> Trace | None:
    """The trace that `ending` would record, if the handler raised an error."""
    return ending.args[2] if isinstance(ending, partial) and ending.func is _fail else None


def mismatch(execution: "Execution", stored: Step, problem: str) -> Ending:
    """The ending for a replay that does not match the step `stored` of the journal."""
    command = resolve_command(execution.work.work_id, stored.id, Verdict.GO_ON)
    risk = ", which may then happen a second time" if stored.is_effect else ""
    way_out = f"To go on regardless of {stored.id}{risk}, run `{command}`, then requeue"
    return failing(execution, "replay_mismatch", f"{problem}. {way_out}")


def unreached(execution: "Execution", old: Step, new: Step) -> Ending:
    """The ending for a replay that came to the effect `new` without reaching the step `old`."""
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
    trace: Trace | None,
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
        trace,
        final=final,
    )
    return _seal(execution, tx, work, "ended") if work.finished else work


def pause(execution: "Execution", tx: Tx) -> Work:
    """Make the item wait. If a step finished during the unwinding, queue it to use that outcome."""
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
    """Queue the item, delayed until its hold expires. Releasing the hold ends the delay early."""
    work = lifecycle.lock(tx, execution.work.work_id, execution.lease.token)
    hold = holds.get(tx, work.work_id)
    return retries.release(
        tx, work.work_id, execution.lease.token, hold.expires_at if hold else None
    )


def to_review(execution: "Execution", reason: str, tx: Tx) -> Work:
    return review.park(tx, execution.work.work_id, execution.lease.token, execution.owner, reason)


def _seal(execution: "Execution", tx: Tx, work: Work, reason: str) -> Work:
    """Seal a checkpoint, unless the handler has made no step."""
    if execution.journal.steps:
        sealing.seal(tx, work, execution.settings, reason, execution.owner)
    return work
