"""Stores the value that a step returns, and rebuilds it for the handler.

The first run gets the rebuilt value too, so that it sees exactly what a replay will.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

from worklane.durable.journal import Entry, Step
from worklane.durable.replay import endings
from worklane.durable.replay.execution import Execution
from worklane.model import typed
from worklane.model.effects import VALUE_ADVICE, Verdict, resolve_command
from worklane.model.errors import InvalidInput, UnreadableValue
from worklane.model.input import values
from worklane.model.run_events import RunEventType
from worklane.model.typed import annotations
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.durable import large_values

_PREVIEW_CHARS = 200


def succeeded(execution: Execution, step: Step, value: Any, *, resolved: bool = False) -> Entry:
    """The entry that records the step's value. A large value is stored now, ahead of its entry."""
    what, types = f"the value of the step {step.id}", None
    data: dict[str, Any]
    try:
        try:
            plain, types = typed.dump(value, what)
            data = {"value": plain}
        except values.TooLarge:
            data = _store_large(execution, step, typed.dump(value, what, values.MAX_STEP_BYTES))
    except Exception as problem:  # the step has happened, so record it without a value
        error = problem if isinstance(problem, InvalidInput) else f"{what} failed: {problem!r}"
        data = {"unstorable": True, "error": values.prose(error)}
    if resolved:
        data["resolved"] = True
    return Entry(step, RunEventType.EXECUTION_SUCCEEDED, data, more={"types": types})


def _store_large(execution: Execution, step: Step, value: typed.Typed) -> dict[str, Any]:
    """Store the value in its own table. Returns what its event has in its place."""
    text = values.dump_json(value.json)
    size = len(text) if text.isascii() else len(text.encode())
    large = {"bytes": size, "sha256": _store_text(execution, step, text)}
    if value.types is not None:
        large["types_sha256"] = _store_text(execution, step, values.dump_json(value.types))
    return {"value": f"[{size / 2**20:.1f} MiB] {text[:_PREVIEW_CHARS]}…", "large": large}


def _store_text(execution: Execution, step: Step, text: str) -> str:
    """Commit each part by itself, so that no lock is held for long and no deadline is at risk."""
    digest = large_values.digest_of(text)

    def put(number: int, part: str, tx: Tx) -> list[Event]:
        large_values.put_part(tx, execution.work.work_id, digest, number, part)
        return []

    for number, part in enumerate(large_values.split(text)):
        execution.commit(partial(put, number, part), late=step.is_effect)
    return digest


def value_of(execution: Execution, done: Step, function: Callable[..., Any] | None = None) -> Any:
    """The value of a step or a wait that is done. `function` is the step's own, if it has one."""
    plain, types = done.get("value"), done.types
    if large := large_values.reference_in(done.data):
        plain, types = (digest and _read(execution, done, digest) for digest in large)
    if types is not None:
        hint = function and annotations.ResultOf(function)
        try:
            return typed.load(plain, types, f"the value of the step {done.id}", hint)
        except UnreadableValue as problem:
            stop_for_unreadable(execution, problem)
    if function and plain is not None and done.get("resolved"):
        # A person can only give JSON. If it is not what the function returns, it stays JSON.
        annotation = annotations.of_result(function)
        with suppress(annotations.Misfit):
            if annotations.is_beyond_json(annotation):
                return annotations.convert(plain, annotation, "it")
    return plain


def _read(execution: Execution, done: Step, digest: str) -> Any:
    work_id = execution.work.work_id
    try:
        return json.loads(execution.read(lambda tx: large_values.text(tx, work_id, digest)))
    except large_values.Damaged as damage:
        command = resolve_command(work_id, done.id, Verdict.HAPPENED)
        stop_for_unreadable(
            execution,
            f"the large value of the step {done.id} {damage}: restore its rows of "
            f"runtime_work_value from a backup, or give another with `{command}` ({VALUE_ADVICE})",
        )


def stop_for_unreadable(execution: Execution, problem: object) -> NoReturn:
    """Stop instead of raising: a handler that caught an error would think that the step failed."""
    summary = f"{problem}. Then requeue: no finished step runs again"
    execution.suspend(endings.failing(execution, "misconfigured", summary))
