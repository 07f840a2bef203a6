"""Running one effect: at most once if it cannot be replayed, and never lost in silence.

    look in the journal -> commit the intent -> run it -> commit the outcome

A crash between the intent and the outcome leaves the effect unknown. So does any exception but
`Failure`, since a payment that timed out may have gone through.
"""

import hashlib
import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from worklane.durable import unknowns
from worklane.durable.entries import EffectKind, RunEventType, StepEventType
from worklane.durable.journal import Step, StepState
from worklane.durable.replay.execution import Execution, running_step
from worklane.durable.steps import crashpoints
from worklane.durable.unknowns import Happened, NotHappened
from worklane.model import failures, values
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.text import quoted

# Turns what a function returned into its value: it is where a coroutine gets awaited.
Finish = Callable[[Any], Any]

_SORTED = json.JSONEncoder(sort_keys=True)


@dataclass(frozen=True)
class Effect:
    step: Step
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    options: Mapping[str, Any]
    reconcile: Callable[..., Any] | None


def describe(
    run: Execution,
    name: str,
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    options: dict[str, Any],
    kind: str,
    idempotent: bool,
    reconcile: Callable[..., Any] | None,
) -> Effect:
    name, effect_kind = step_name(name), EffectKind.parse(kind, "kind")
    if not callable(function) or not (reconcile is None or callable(reconcile)):
        raise InvalidInput(f"the step {quoted(name)} needs the function itself, not its result")
    args = fingerprint(name, [arguments, options])
    step_id = run.next_step(name)
    key = hashlib.sha256(f"{run.work.work_id}/{step_id}".encode()).hexdigest()
    step = Step(step_id, effect_kind, key, args, bool(idempotent))
    return Effect(step, function, arguments, options, reconcile)


def step_name(name: object) -> str:
    checked = values.name(name, "the step's name")
    if len(checked.encode()) > 200 or checked.startswith("@"):
        raise InvalidInput("a step's name is at most 200 bytes long, and does not start with @")
    return checked


def fingerprint(name: str, arguments: object) -> str:
    """Of the arguments as JSON reads them back, so a replayed value matches the original."""
    try:
        text = _SORTED.encode(json.loads(json.dumps(arguments)))
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidInput(
            f"the arguments of the step {quoted(name)} must be JSON ({error}): "
            "pass anything else, such as a client, through a closure or functools.partial"
        ) from None
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def replayed(run: Execution, step: Step) -> Step | None:
    """What the journal has for this step, once it is sure to be the same step."""
    before = run.recorded(step.id)
    if before and before.args != step.args:
        if before.state is StepState.CLEARED and before.kind.replayable:
            return None
        problem = (
            f"the step {step.id} was replayed with other arguments than it first had, so the "
            "handler is not deterministic: get times, random values and reads from steps too, "
            "and give concurrent branches their own step names"
        )
        run.suspend(run.fail_with("replay_mismatch", problem))
    return before


def outcome_of(run: Execution, finished: Step) -> Any:
    """Return what the step returned, or raise what it raised."""
    if finished.state is StepState.FAILED:
        failure = Failure(str(finished.get("error_class")), str(finished.get("error")))
        if (error := _rebuild(finished, failure)) is not None:
            _raise(run, finished, error)
        # It may slip past the `except` that first caught it, which is no reason to run it again.
        raise failure
    return _value(run, finished)


def perform(run: Execution, effect: Effect, before: Step | None, finish: Finish) -> Any:
    """Run an effect that has not finished. The caller has called `run.begin_effect`."""
    step = effect.step
    try:
        if before and _in_doubt(before, step):
            if not before.unsettled:
                why = {"error": "it was cut off, and is no longer declared idempotent"}
                before = run.record(step, StepEventType.EFFECT_UNKNOWN, why)
            before = _reconcile(run, effect, before, finish)
            if before.finished:
                return _value(run, before)
        crashpoints.reach("before_intent", step.id)
        if step.kind.replayable:
            run.check_held()
        else:
            run.record(step, RunEventType.EXECUTION_REQUESTED)
        crashpoints.reach("after_intent", step.id)
        try:
            value = _call(effect, effect.function, finish)
        except Exception as error:
            return _after_error(run, effect, error, finish)
        crashpoints.reach("after_effect", step.id)
        done = run.record(step, RunEventType.EXECUTION_SUCCEEDED, _outcome(step, value))
        crashpoints.reach("after_outcome", step.id)
        return _value(run, done)
    finally:
        run.end_effect(step.id)


def _in_doubt(before: Step, step: Step) -> bool:
    """The code may have changed since the intent: a rerun must be safe by both versions."""
    return before.unsettled or (before.state is StepState.STARTED and not step.may_rerun)


def _call(effect: Effect, function: Callable[..., Any], finish: Finish) -> Any:
    outside = running_step.set(effect.step)
    try:
        return finish(function(*effect.arguments, **effect.options))
    finally:
        running_step.reset(outside)


def _outcome(step: Step, value: Any) -> dict[str, Any]:
    """It has happened, so that is recorded even if its value cannot be."""
    try:
        return {"value": values.json_value(value, f"the value of the step {step.id}")}
    except InvalidInput as problem:
        return {"unstorable": True, "error": values.prose(problem)}


def _value(run: Execution, done: Step) -> Any:
    if done.get("unstorable"):
        # Not raised, as a handler that caught it would take the effect to have failed.
        problem = (
            f"{done.get('error')}. The effect has happened and will not run again: give its value "
            f"with `worklane resolve {run.work.work_id} STEP --happened --value JSON`, then requeue"
        )
        run.suspend(run.fail_with("validation", problem))
    return done.get("value")


def _after_error(run: Execution, effect: Effect, error: Exception, finish: Finish) -> Any:
    step, failure = effect.step, failures.classify(error)
    told = {
        "error": values.prose(failure.message),
        "error_class": failure.error_class,
        "type": [type(error).__module__, type(error).__qualname__],
    }
    if not (step.may_rerun or isinstance(error, Failure)):
        unknown = run.record(step, StepEventType.EFFECT_UNKNOWN, told)
        settled = _reconcile(run, effect, unknown, finish)
        if settled.state is StepState.DONE:
            return _value(run, settled)
    _raise(run, run.record(step, StepEventType.EFFECT_FAILED, told), error)


def _reconcile(run: Execution, effect: Effect, unknown: Step, finish: Finish) -> Step:
    """The step, settled. If nothing can say what happened, the item stops to wait for a person."""
    verdict, trouble = None, None
    try:
        verdict = effect.reconcile and _call(effect, effect.reconcile, finish)
        if isinstance(verdict, Happened):
            verdict = Happened(values.json_value(verdict.value, "its value"))
    except Exception as error:
        verdict, trouble = None, failures.classify(error).message
    if isinstance(verdict, Happened | NotHappened):
        said, work_id = verdict, run.work.work_id
        return run.commit(lambda tx: unknowns.settle(tx, work_id, run.owner, unknown, said))
    if trouble or verdict is not None:
        trouble = trouble or "it must return Happened(value), NotHappened() or None"
        run.record(
            unknown, StepEventType.EFFECT_UNKNOWN, {"error": values.prose(f"reconcile: {trouble}")}
        )
    run.suspend(run.park)


def _raise(run: Execution, failed: Step, error: Exception) -> NoReturn:
    run.note_failure(error, failed)
    raise error


def _rebuild(failed: Step, failure: Failure) -> Exception | None:
    """An exception that the same `except` catches. Only its class and its message come back."""
    module, name = failed.get("type") or ("", "")
    kind: Any = sys.modules.get(module)  # importing what the ledger names would be running it
    for part in name.split("."):
        kind = getattr(kind, "__dict__", {}).get(part)
    if not (isinstance(kind, type) and issubclass(kind, Exception)):
        return None
    try:
        error = kind.__new__(kind)  # its __init__ may want anything at all
    except TypeError:
        return None
    if isinstance(error, Failure):
        Failure.__init__(error, failure.error_class, failure.message)
    else:
        error.args = (failure.message.removeprefix(f"{kind.__name__}: "),)
        vars(error)[failures.RECORDED] = failure
    return error
