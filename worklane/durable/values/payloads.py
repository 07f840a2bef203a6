"""Builds the payload that a handler is called with, from its stored types and its annotation.

The annotation counts only if it names something that JSON cannot be, such as a model. So a handler
that is annotated `dict`, `tuple[int, int]` or with a TypedDict gets the plain JSON.
"""

from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache
from typing import Any, NamedTuple

from worklane.durable.journal import PAYLOAD, Entry, Step
from worklane.durable.replay import endings
from worklane.durable.replay.execution import Execution
from worklane.durable.values.results import stop_for_unreadable
from worklane.model import typed
from worklane.model.errors import InvalidInput, UnreadableValue
from worklane.model.input import values
from worklane.model.run_events import StepEventType
from worklane.model.typed import annotations
from worklane.model.typed.decoding import Decoder

_WHAT = "the payload"


class _Expected(NamedTuple):
    annotation: Any
    converts: bool


@lru_cache(maxsize=1024)
def _expected(task: Callable[..., Any]) -> _Expected:
    annotation = annotations.of_parameter(task, 1)
    return _Expected(annotation, annotations.is_beyond_json(annotation))


def may_be_journaled(task: Callable[..., Any]) -> bool:
    """Whether `for_handler` may add an entry, for which the execution must have begun."""
    return _expected(task).converts


def for_handler(execution: Execution, task: Callable[..., Any]) -> Any:
    """The payload. If it cannot be built, this stops the execution."""
    stored = execution.journal.built_payload or execution.work._stored("payload")
    annotation, converts = _expected(task)
    try:
        if not converts or stored == (None, None):
            return typed.load(*stored, _WHAT, annotation)
        return _convert(execution, stored, annotation)
    except UnreadableValue as problem:
        stop_for_unreadable(execution, problem)
    except annotations.Misfit as misfit:
        problem_text = f"the payload does not fit the handler's annotation: {misfit}"
        execution.suspend(endings.failing(execution, "validation", problem_text))


def _convert(execution: Execution, stored: typed.Typed, annotation: Any) -> Any:
    value, unreadable = stored.json, None
    if stored.types is not None:
        try:
            value = typed.load(*stored, _WHAT, annotation)
            built = annotations.convert(value, annotation, "payload")
            same = built is value or (type(built) is type(value) and built == value)
            return value if same else _remember(execution, built, annotation)
        except UnreadableValue as problem:
            if _shares_a_record(stored, annotation):
                raise
            unreadable = problem
        except annotations.Misfit:
            pass
        # The submitter used classes of its own, so treat their fields like those of plain JSON.
        value = Decoder(stored.types, _WHAT, None, loosely=True).run(stored.json)
    try:
        return _remember(execution, annotations.convert(value, annotation, "payload"), annotation)
    except annotations.Misfit as misfit:
        raise unreadable or misfit from None


def _shares_a_record(stored: typed.Typed, annotation: Any) -> bool:
    """Whether the payload holds a dataclass or a model that the annotation names."""
    named = {kind.__name__ for kind in annotations.classes_in(annotation)}
    held = (each["name"] for each in stored.types["classes"] if "fields" in each)
    return any(name.rpartition(".")[2] in named for name in held)


def _remember(execution: Execution, payload: Any, annotation: Any) -> Any:
    """Journal a payload that was built, as a default or a validator may give another next time."""
    try:
        built = typed.dump(payload, _WHAT, 2 * values.MAX_JSON_BYTES)
    except InvalidInput:
        return payload
    if built.types is None or not built.types["classes"]:
        return payload
    execution.defer(Entry(Step(f"{PAYLOAD}#1"), StepEventType.PAYLOAD_BUILT, more={"built": built}))
    # Give the handler a copy, or its changes would reach the entry before that is committed.
    return typed.load(deepcopy(built.json), deepcopy(built.types), _WHAT, annotation)
