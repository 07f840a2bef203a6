"""Makes the steps that call a function. An effect runs at most once, and is never silently lost.

    commit the intent -> run the function -> commit the outcome

A crash between the intent and the outcome leaves the effect unknown. So does any exception but
`Failure`, since a payment that timed out may have gone through.
"""

import hashlib
from collections.abc import Mapping
from functools import partial
from typing import Any

from worklane.durable import unknown_effects
from worklane.durable.journal import Entry, Step
from worklane.durable.replay import endings
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.running import RunningStep
from worklane.durable.steps import crashpoints
from worklane.durable.steps.declaring import Declared, Function
from worklane.durable.steps.invoking import Invoker, Outcome, Overrun
from worklane.durable.steps.streamed import Streamed
from worklane.durable.steps.tries.overdue import OverdueEffect
from worklane.durable.steps.tries.retrying import Tries
from worklane.durable.tracing import StepCall
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.durable.values import errors, results
from worklane.durable.values.arguments import Containers, by_name, fingerprint, without_run_contexts
from worklane.ledger.rules import retries
from worklane.model import failures, typed
from worklane.model.agent import roles
from worklane.model.effects import VALUE_ADVICE, Verdict, resolve_command
from worklane.model.errors import InvalidInput, UnreadableValue
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output import redaction, tracebacks
from worklane.model.run_events import EffectKind, RunEventType, StepEventType, StepState
from worklane.model.times import retry_after_seconds

_NO_CONTAINERS = Containers((), {})


class FunctionCall(Call):
    def __init__(
        self,
        execution: Execution,
        declared: Declared,
        arguments: tuple[Any, ...],
        options: Mapping[str, Any],
    ) -> None:
        args = _hash_arguments(declared, arguments, options)

        def describe(step_id: str) -> Step:
            key = hashlib.sha256(f"{execution.work.work_id}/{step_id}".encode()).hexdigest()
            return Step(step_id, declared.kind, key, args, declared.idempotent)

        super().__init__(
            execution.identify(
                declared.name, describe, args, declared.was, any_args=not declared.check_arguments
            )
        )
        self._execution, self._declared = execution, declared
        self._arguments, self._options = arguments, options
        self._role = roles.current()
        self._tries = Tries(execution, self, declared.retry)
        self._invoker: Invoker | None = None  # of the latest try
        self._error: BaseException | None = None
        self._resumed = False
        stored = execution.journal.steps.get(self.step.id)
        unchanged = stored and stored.finished and not stored.changes
        self._containers = _NO_CONTAINERS if unchanged else Containers(arguments, options)

    @property
    def _traced(self) -> StepCall:
        return StepCall(self.step, self._declared, self._role, self._arguments, self._options)

    @property
    def can_be_dropped(self) -> bool:
        return self.step.kind.replayable or self._tries.in_backoff

    def interrupt(self) -> None:
        if self.step.kind.replayable and self._invoker:
            self._invoker.interrupt()

    def end_backoff(self) -> None:
        self._tries.end_backoff()

    # Running it.

    async def run(self) -> None:
        if not self._resumed:
            self._resumed = True
            if await self._resume():
                return
        await self._try()
        while self._tries.in_backoff:
            await self._try()

    async def _resume(self) -> bool:
        """Deal with what earlier executions left of the step. True if that gave it an outcome."""
        execution, step = self._execution, self.step
        if (before := execution.journal.steps.get(step.id)) is None:
            return False
        failed = before.failed_try
        if failed and before.args == step.args:  # a retry finds the arguments as they were left
            self._apply_edits(failed.payload.get("changes", {}).get("edits", []))
        # The code may have changed since the intent: a rerun must be safe by both versions.
        if before.state is StepState.STARTED and not (before.unsettled or step.may_rerun):
            why = {"error": "it was cut off, and is no longer declared idempotent"}
            before = execution.record(Entry(step, StepEventType.EFFECT_UNKNOWN, why))
        if not before.unsettled:
            return False
        if await self._reconcile(before):
            return True
        if before.get("overran"):  # the timeout is its error, or it could be repeated for ever
            await self._failed(TimeoutError(before.get("overran")), refused=True)
            return not self._tries.in_backoff
        return False

    async def _try(self) -> None:
        """Call the function once, and commit what came of it."""
        execution, step = self._execution, self.step
        await self._tries.await_next()
        if step.id in execution.overdue:  # the next execution starts once the last try has ended
            execution.suspend(execution.hand_back)
        crashpoints.reach("before_intent", step.id)
        if step.kind.replayable:
            execution.check_held()
            if step.kind is EffectKind.READ:
                execution.meter.check()
        else:
            _, named = without_run_contexts((), self._arguments_by_name())
            shown = redaction.excerpt(named)
            execution.record(
                Entry(step, RunEventType.EXECUTION_REQUESTED, more={"arguments": shown})
            )
        crashpoints.reach("after_intent", step.id)
        running = RunningStep(step)
        with execution.trace.try_of(self._traced, self._tries.number) as span:
            try:
                value = (await self._invoke(self._declared.function, running)).get()
            except Exception as error:
                span.raised(error)
                refused = isinstance(error, Failure) and not running.partly_done
                await self._failed(error, refused, self._invoker.overrun if self._invoker else None)
            else:
                crashpoints.reach("after_effect", step.id)
                span.returned(value)
                self._finish(self._success(running, value))
        crashpoints.reach("after_outcome", step.id)

    def _success(self, running: RunningStep, value: Any) -> Entry:
        """Count what the try has spent, and return the entry for its value."""
        self._execution.meter.count_reply(running, value, (self._arguments, self._options))
        entry = results.succeeded(self._execution, self.step, value)
        if isinstance(value, Streamed):
            entry.data = {**(entry.data or {}), "streamed": True}
        return entry

    async def _invoke(self, function: Function, running: RunningStep) -> Outcome:
        self._invoker = invoker = Invoker(self._execution, running, self._declared.timeout)
        # An interrupt may have come before there was an invoker to get it.
        is_dropped = self.cancelled or self not in self._execution.sequencer.in_flight
        if self.step.kind.replayable and is_dropped:
            raise Suspended
        return await invoker.call(partial(function, *self._arguments, **self._options))

    def _arguments_by_name(self) -> dict[str, Any]:
        return by_name(self._declared.function, self._arguments, self._options)

    def _finish(self, outcome: Entry) -> None:
        outcome.more["changes"] = self.changes()
        self._execution.record(
            self._execution.sequencer.assign_order(self, outcome), late=self.step.is_effect
        )

    async def _failed(
        self, error: Exception, refused: bool, overrun: Overrun | None = None
    ) -> None:
        """Record the error: as a try to repeat, as the step's outcome, or as an unknown effect.

        `refused`: the error says that the effect did not happen.
        """
        errors.strip(error)
        traced = tracebacks.capture(error).fields()
        failure, step = (
            failures.classify(error, retries.attempts_by_class(self._execution.work)),
            self.step,
        )
        data: dict[str, Any] = {
            "error": values.prose(redaction.text(failure.message)),
            "error_class": failure.error_class,
            "type": [type(error).__module__, type(error).__qualname__],
        }
        if (after := failures.usable_retry_after(failure)) is not None:
            data["retry_after"] = retry_after_seconds(
                after, self._execution.lease._ledger._clock.now()
            )
        overdue = None
        if overrun and overrun.in_flight and step.is_effect:
            success = partial(self._success, overrun.step)
            reconciles = bool(self._declared.reconcile)
            overdue = OverdueEffect(self._execution, self, overrun, success, reconciles)
            overdue.hold()
        if not (step.may_rerun or refused):
            why = data | {"overran": str(error)} if overdue else data
            unknown = self._execution.record(
                Entry(step, StepEventType.EFFECT_UNKNOWN, why, more=traced), late=True
            )
            if overdue:  # it may yet happen, so no verdict can be true
                self._execution.stop_for_unknown()
                raise Suspended
            if await self._reconcile(unknown):
                return
        if step.idempotent and (refused or isinstance(error, Failure)):
            data["refused"] = refused
        if self._tries.schedule_next(data, traced):
            return
        raised = errors.capture(error)
        text = failures.text_of(error)
        # If the text still holds a secret, the handler gets the rebuilt error, as a replay will.
        self._error = error if redaction.text(text) == text else None
        self._finish(
            Entry(step, StepEventType.EFFECT_FAILED, data, more={"raised": raised, **traced})
        )

    async def _reconcile(self, unknown: Step) -> bool:
        """Ask `reconcile` whether the effect happened. With no verdict, wait for a person."""
        execution, reconcile, verdict, reconcile_error = (
            self._execution,
            self._declared.reconcile,
            None,
            None,
        )
        traced: dict[str, str] = {}
        try:
            with execution.trace.reconcile_of(self._traced):
                if reconcile:
                    verdict = (await self._invoke(reconcile, RunningStep(self.step))).get()
            if isinstance(verdict, Happened):
                typed.dump(verdict.value, "its value", values.MAX_STEP_BYTES)
        except Exception as error:
            verdict, reconcile_error = None, redaction.text(failures.classify(error).message)
            traced = tracebacks.capture(error).fields()
        if isinstance(verdict, Happened):
            self._finish(results.succeeded(execution, unknown, verdict.value, resolved=True))
            return True
        if isinstance(verdict, NotHappened):
            execution.record(unknown_effects.entry(unknown, verdict), late=True)
            return False
        if reconcile_error or verdict is not None:
            reconcile_error = (
                reconcile_error or "it must return Happened(value), NotHappened() or None"
            )
            why = {"error": values.prose(f"reconcile: {reconcile_error}")}
            entry = Entry(unknown, StepEventType.EFFECT_UNKNOWN, why, more=traced)
            execution.record(entry, late=True)
        execution.stop_for_unknown()
        raise Suspended

    # Giving the handler its outcome.

    def result(self, finished: Step) -> Any:
        if finished.get("unstorable"):
            self._stop_for_unstorable_value(finished)
        if finished.changes:
            self.replay_changes(finished)
        if finished.state is StepState.DONE:
            value = results.value_of(self._execution, finished, self._declared.function)
            value = Streamed(value) if finished.get("streamed") else value
            self._execution.meter.note_returned(value)
            return value
        error = errors.replayed(finished) if self._error is None else self._error
        self._error = None
        self._execution.note_error(self, error)
        raise error

    def _stop_for_unstorable_value(self, done: Step) -> None:
        # Stop instead of raising: a handler that caught an error would think the effect failed.
        command = resolve_command(self._execution.work.work_id, done.id, Verdict.HAPPENED)
        way_out = (
            "It runs again after a requeue"
            if done.kind.replayable
            else "The effect has happened and will not run again: give its value with "
            f"`{command}` ({VALUE_ADVICE}), then requeue"
        )
        self._execution.suspend(
            endings.failing(self._execution, "validation", f"{done.get('error')}. {way_out}")
        )

    def changes(self) -> Any:
        return self._containers.changes()

    def _apply_edits(self, edits: list[Any]) -> None:
        try:
            self._containers.apply(edits, self.step.id)
        except UnreadableValue as problem:
            results.stop_for_unreadable(self._execution, problem)

    def replay_changes(self, stored: Step) -> None:
        execution, changes = self._execution, stored.changes
        if self.begun:
            # The step really ran, so its changes are made. But another branch may have changed the
            # arguments since. Store their present state, so that a replay ends up the same.
            if (now := self.changes()) != changes:
                execution.defer(
                    Entry(self.step, StepEventType.ARGUMENTS_CHANGED, more={"changes": now})
                )
        elif "edits" in changes:
            self._apply_edits(changes["edits"])
        elif not stored.skip_reason:
            argument = changes["argument"]
            name = (
                argument if isinstance(argument, str) else list(self._arguments_by_name())[argument]
            )
            execution.stop_for_divergence(
                stored,
                f"the step {stored.id} changed its argument {name} in a way that could not be "
                f"stored ({changes['unstorable']}), so it cannot be replayed: have it return the "
                "new value as JSON instead",
            )


def _hash_arguments(
    declared: Declared, arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> str | None:
    """Even unchecked arguments are hashed if they can be, to tell concurrent calls apart."""
    try:
        return fingerprint(declared.name, list(without_run_contexts(arguments, options)))
    except InvalidInput:
        if declared.check_arguments:
            raise
        return None
