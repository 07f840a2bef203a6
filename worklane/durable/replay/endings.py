"""The ways in which a turn ends. Each is a function of the transaction that will commit it."""

import inspect
import shlex
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import review, sealing
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.compensation import Attempt, Compensated, links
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


def of_turn(run: "Execution", result: Any, error: BaseException | None) -> Ending:
    """Call once the handler has returned or raised. It waits for the steps still in flight."""
    sequencer = run.sequencer
    with sequencer.lock:
        stopped = run.stopped
        sequencer.halt()
        while (sequencer.in_flight or sequencer.waiting.looking) and not run.abandoned:
            sequencer.lock.wait()
        sequencer.unwind_calls()
    try:
        if stopped == run.hand_back or run.lease.lost:
            return run.hand_back  # the replay finds any unsettled effect, and may reconcile it
        # However the handler ended, it cannot end the item over an effect that is unsettled.
        if run.journal.unsettled():
            return partial(park, run)
        return stopped or (_failure(run, error) if error else _success(run, result))
    finally:
        _let_go(run, error)


def _let_go(run: "Execution", error: BaseException | None) -> None:
    """A traceback holds the handler's locals in a cycle, which only the collector would free."""
    errors = [error, *(each.error for each in run.raised), *(each.handling for each in run.asked)]
    for each in errors:
        for link in links(each, implicit=True):
            link.__traceback__ = None
    run.asked, run.raised, run.unawaited = [], [], {}
    run.branches.forget_threads()


def _success(run: "Execution", result: Any) -> Ending:
    lost = [
        step_id
        for step_id, call in run.unawaited.items()
        if inspect.getcoroutinestate(call) == inspect.CORO_CREATED
    ]
    if lost := lost + run.sequencer.never_begun():
        problem = f"the step {min(lost)} was never awaited, so it has not run"
        return failing(run, "misconfigured", f"{problem}: add `await`, then requeue")
    try:
        said = endings.report(outputs=run.outputs[: values.MAX_OUTPUTS], result=result)
    except InvalidInput as problem:
        return failing(run, "validation", f"the handler's {problem}")
    left_behind = [
        Entry(step, StepEventType.STEP_CANCELLED)
        for step in run.journal.steps.values()
        if step.waits and step.state is StepState.STARTED and step.threaded is not None
    ]

    def close(tx: Tx) -> Work:
        work = run.lock(tx) if run.deferred or left_behind else run.work
        for entry in left_behind:
            run.write(tx, entry)
        return _sealed(
            run, tx, endings.close_held(tx, work, run.lease.token, Status.DONE, said), "ended"
        )

    return close


def _failure(run: "Execution", error: BaseException) -> Ending:
    failure = failures.classify(error, run.work.policy.retry.retry_on)
    verdict = Attempt(run.journal.steps, run.asked, run.raised, error).judge()
    if isinstance(verdict, Compensated):
        failure.message = f"{failure.message.rstrip('.')}. {verdict.explain(run.work.work_id)}"
        return partial(_fail, run, failure, [verdict.entry()], set(), retries.COMPENSATED)
    # A cancel that this error caused need not be stored at all. So a wait stays open for the retry.
    unstored = {e.step.id for e in run.deferred if e.event_type is StepEventType.STEP_CANCELLED}
    omit = unstored.intersection(verdict.rerun)
    cleared = [entry for entry in verdict.entries(run.journal.steps) if entry.step.id not in omit]
    return partial(_fail, run, failure, cleared, omit, None)


def failing(run: "Execution", error_class: str, summary: str) -> Ending:
    """For a fault that worklane itself has found."""
    return partial(_fail, run, Failure(error_class, summary), [], set(), None)


def mismatch(run: "Execution", stored: Step, problem: str) -> Ending:
    """The replay cannot account for a step of the journal."""
    command = f"worklane resolve {run.work.work_id} {shlex.quote(stored.id)} --go-on"
    risk = ", which may then happen a second time" if stored.is_effect else ""
    way_out = f"To go on regardless of {stored.id}{risk}, run `{command}`, then requeue"
    return failing(run, "replay_mismatch", f"{problem}. {way_out}")


def unreached(run: "Execution", old: Step, new: Step) -> Ending:
    """A new effect was to start before the replay had reached `old`."""
    others = [step_id for step_id in run.naming.unreached if step_id != old.id]
    more = f" Nor did it reach {shorten(', '.join(others), 300)}." if others else ""
    what = f"{old.kind} {old.id}, which happened or may have"
    former = run.naming.former_name(new)
    renamed = f" If the step was renamed, give worklane.step was={former!r}." if former else ""
    problem = (
        f"the replay came to the new {new.kind} {new.id} without reaching the "
        f"{f'question {old.id}' if old.waits else what}.{more} So {new.id} has not run.{renamed} "
        "If the code takes a new path, keep the old one under ctx.patched(name). Then requeue"
    )
    return mismatch(run, old, problem)


def _fail(
    run: "Execution",
    failure: Failure,
    entries: list[Entry],
    omit: set[str],
    final: str | None,
    tx: Tx,
) -> Work:
    work = run.lock(tx, omit=omit)
    for entry in entries:
        run.write(tx, entry)
    summary, after = (
        values.prose(redaction.text(failure.message)),
        failures.usable_retry_after(failure),
    )
    work = retries.fail(
        tx,
        work.work_id,
        run.lease.token,
        run.owner,
        failure.error_class,
        summary,
        after,
        final=final,
    )
    return _sealed(run, tx, work, "ended") if work.finished else work


def pause(run: "Execution", tx: Tx) -> Work:
    """Wait on the handler's open waits. If a step has ended since, another branch goes on first."""
    work = run.sequencer.waiting.pause(tx, go_on=run.sequencer.outcome_withheld)
    sealing.seal(tx, work, run.settings, "wait", run.owner)
    return work


def park(run: "Execution", tx: Tx) -> Work:
    """Wait for a person to settle the unknown effects."""
    unsettled = run.journal.unsettled()
    work = unknown_effects.park(tx, run.lock(tx), run.lease.token, run.owner, unsettled)
    return _sealed(run, tx, work, "unknown_effect")


def hand_back(run: "Execution", tx: Tx) -> Work:
    work = retries.release(tx, run.lock(tx).work_id, run.lease.token)
    return _sealed(run, tx, work, "handoff")


def stand_back(run: "Execution", tx: Tx) -> Work:
    """Until the item's hold ends, which also ends this delay."""
    work = lifecycle.lock(tx, run.work.work_id, run.lease.token)
    hold = holds.get(tx, work.work_id)
    return retries.release(tx, work.work_id, run.lease.token, hold.expires_at if hold else None)


def to_review(run: "Execution", reason: str, tx: Tx) -> Work:
    return review.park(tx, run.work.work_id, run.lease.token, run.owner, reason)


def _sealed(run: "Execution", tx: Tx, work: Work, reason: str) -> Work:
    if run.journal.steps:
        sealing.seal(tx, work, run.settings, reason, run.owner)
    return work
