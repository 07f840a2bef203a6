"""Gives an execution its span, and each try of a step a span under that.

Only a step that really runs has a span, so a replay repeats none. docs/reference/tracing.md lists
the spans and their attributes.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, NamedTuple, TypeVar

from worklane.durable.budgets import usage
from worklane.durable.journal import Step
from worklane.durable.steps.declaring import Declared
from worklane.durable.values.arguments import by_name, is_run_context
from worklane.model import failures
from worklane.model.agent.roles import Role, ToolCall
from worklane.model.agent.spending import Usage
from worklane.model.failures import Failure
from worklane.model.input.values import dump_json
from worklane.model.output import redaction
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import items
from worklane.tracing import context, genai, spans
from worklane.tracing.spans import Span, harmless

T = TypeVar("T")


class StepCall(NamedTuple):
    """A call of a step, as its span describes it."""

    step: Step
    declared: Declared
    role: Role | None
    arguments: tuple[Any, ...]
    options: Mapping[str, Any]


class _Spending:
    """What the meter has counted while one span was open."""

    def __init__(self) -> None:
        self.calls: list[Usage] = []
        self.entries: list[Mapping[str, Any]] = []

    def attributes(self) -> dict[str, Any]:
        return genai.usage(self.calls) | {
            "worklane.usage.tokens": sum(each["tokens"] for each in self.entries) or None,
            "worklane.usage.usd": sum(each.get("usd", 0.0) for each in self.entries) or None,
        }


class TrySpan:
    """Told how a try ended. This class records nothing, for when nothing is traced."""

    def returned(self, value: Any) -> None: ...

    def raised(self, error: BaseException) -> None: ...


_UNTRACED = nullcontext(TrySpan())


class ExecutionTrace:
    """With no tracer provider, this only passes the item's trace on to the work that it creates."""

    def __init__(self, work: Work, token: str) -> None:
        self._work, self._token = work, token
        self._tracer: Any = None
        self._span: Span | None = None
        self._entered: Span | None = None  # the span that is active in the handler's context
        self._unstored: str | None = None  # the context of a trace that began with this execution

    def begin(self) -> None:
        if not (tracer := spans.tracer()):
            return
        work = self._work
        attributes = {
            **self._identity(),
            "worklane.work.parent_id": work.parent_id,
            "worklane.attempt": work.attempt_count,
            "worklane.owner": work.owner,
        }
        parent = spans.remote(work.trace_context)
        self._tracer, self._spent = tracer, _Spending()
        self._spent_by_step: dict[str, _Spending] = {}
        self._span = spans.start(tracer, f"process {work.task}", "CONSUMER", attributes, parent)
        if self._span and work.trace_context is None:
            self._unstored = self._span.trace_context

    def resume(self, work: Work, token: str) -> None:
        """Begin the next span of a handler that was kept warm."""
        self._work, self._token, self._unstored = work, token, None
        self.begin()

    def mute(self) -> None:
        """In place of `begin`: make no span, and keep the handler's own from being sampled."""
        self._span = spans.unsampled() if spans.tracer() else None

    def enter(self) -> None:
        """Call this in the handler's own context, which ends with it."""
        if self._work.trace_context:
            context.received.set(self._work.trace_context)
        if self._span:
            self._entered = self._span
            self._span.activate()

    def store(self, tx: Tx) -> None:
        """Let later executions join a trace that began here. It rides on a commit that is due."""
        if self._unstored:
            items.start_trace(tx, self._work, self._token, self._unstored)

    @property
    def is_on(self) -> bool:
        return self._span is not None

    def end(self, outcome: str, failure: Failure | None, error: BaseException | None) -> None:
        if span := self._span:
            span.describe({"worklane.outcome": outcome, **self._spent.attributes()})
            if failure:
                span.fail(failure, error)
            span.end()

    def in_pool(self, job: Callable[..., T]) -> Callable[..., T]:
        return spans.in_this_trace(job) if self._span else job

    def count(self, step_id: str, used: Usage | None, entry: Mapping[str, Any]) -> None:
        """Note what the meter has counted: on its step's span, or else on the execution's."""
        if self._tracer:
            spent = self._spent_by_step.get(step_id, self._spent)
            spent.entries.append(entry)
            spent.calls.extend([used] if used else [])

    def try_of(self, call: StepCall, number: int) -> AbstractContextManager[TrySpan]:
        if not (self._tracer and self._span) or call.declared.name.startswith("@"):
            return _UNTRACED
        return self._around(call, number)

    def reconcile_of(self, call: StepCall) -> AbstractContextManager[TrySpan]:
        if not (self._tracer and self._span and call.declared.reconcile):
            return _UNTRACED
        return self._around(call, None)

    @contextmanager
    def _around(self, call: StepCall, number: int | None) -> Iterator[TrySpan]:
        """The block includes the outcome's commit, so a slow exporter cannot hold that back."""
        if not (traced := self._start(call, number)):
            yield TrySpan()
            return
        if number:
            self._spent_by_step[call.step.id] = traced.spent
        deactivate = traced.span.activate()
        try:
            yield traced
        except Exception as error:
            if not number:  # a try reports its own, as its block also raises `Backoff` and the like
                traced.raised(error)
            raise
        finally:
            if number:
                self._spent_by_step.pop(call.step.id, None)
            if deactivate:
                deactivate()
            if number and traced.span.is_recording:
                traced.describe()
            traced.span.end()

    @harmless
    def _start(self, call: StepCall, number: int | None) -> "_TracedTry | None":
        """`number` is the try's, or None for a call of the step's `reconcile`."""
        assert self._span
        name, kind = f"{'step' if number else 'reconcile'} {call.declared.name}", "INTERNAL"
        attributes = {
            **self._identity(),
            "worklane.step.id": call.step.id,
            "worklane.step.kind": str(call.step.kind),
            "worklane.step.try": number,
        }
        asked = genai.operation(call.role, call.declared.function, call.options) if number else None
        if asked:
            name, kind, attributes = asked.name, asked.kind, attributes | asked.attributes
        parent = self._span.parent_for_child(self._entered)
        span = spans.start(self._tracer, name, kind, attributes, parent)
        if span is None:
            return None
        traced = _TracedTry(span, call, asked)
        if number and traced.shows_content:
            traced.describe_arguments()  # now, as the step may change them
        return traced

    def _identity(self) -> dict[str, Any]:
        return {"worklane.work.id": self._work.work_id, "worklane.task": self._work.task}


class _TracedTry(TrySpan):
    def __init__(self, span: Span, call: StepCall, asked: genai.Operation | None) -> None:
        self.span, self.spent = span, _Spending()
        self.shows_content = span.is_recording and spans.content_is_wanted()
        self._call, self._asked = call, asked
        self._is_tool = isinstance(call.role, ToolCall)
        self._value: Any = None

    def returned(self, value: Any) -> None:
        self._value = value

    @harmless
    def raised(self, error: BaseException) -> None:
        if self.span.is_recording:
            self.span.fail(failures.classify(error), error)

    @harmless
    def describe_arguments(self) -> None:
        call = self._call
        name = "gen_ai.tool.call.arguments" if self._is_tool else "worklane.step.arguments"
        named = by_name(call.declared.function, call.arguments, call.options).items()
        self.span.describe({name: _shown({key: v for key, v in named if not is_run_context(v)})})
        if self._asked and not self._is_tool:
            self.span.describe(genai.input_messages(call.options))

    @harmless
    def describe(self) -> None:
        span, value, calls = self.span, self._value, self.spent.calls
        span.describe(self.spent.attributes())
        if calls and not self._is_tool:
            found = genai.by_reply(self._asked, calls[-1], value)
            span.describe(found.attributes, found.name)
        # A step that only spends may return anything, and its `id` may be a user's data.
        is_reply = not self._is_tool and bool(calls) and usage.of_reply(value) is not None
        if is_reply:
            span.describe(genai.response(value))
        if self.shows_content and value is not None:
            name = "gen_ai.tool.call.result" if self._is_tool else "worklane.step.result"
            span.describe(
                {name: _shown(value), **(genai.output_messages(value) if is_reply else {})}
            )


def _shown(value: Any) -> str:
    return dump_json(redaction.excerpt(value))
