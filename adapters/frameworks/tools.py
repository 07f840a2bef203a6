"""Runs one of an agent's tool calls: as a step, or as handler code."""

import hashlib
import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from worklane.durable.replay import endings, scopes
from worklane.durable.replay.running import enclosing_step, refusal
from worklane.durable.steps.context import Context, current
from worklane.durable.steps.declaring import HANDLER, step_name
from worklane.durable.steps.decorator import is_step, step
from worklane.model.agent import roles
from worklane.model.errors import InvalidInput
from worklane.model.input.tables import plain_key
from worklane.model.output.text import quoted
from worklane.model.run_events import EffectKind

_NOT_AWAITABLE = re.compile("can't be (used in 'await'|awaited)")  # by Python's version


class ToolKinds:
    """An adapter's `kinds=`. A tool that it does not name is taken to change the world."""

    def __init__(self, kinds: Mapping[str, str] | None) -> None:
        if not isinstance(kinds, Mapping | None):
            raise InvalidInput(f'kinds must be a dict like {{"look": "read"}}, not {quoted(kinds)}')
        self._kinds = {name: _kind(name, kind) for name, kind in (kinds or {}).items()}

    def of(self, name: str, default: str | None = None) -> str:
        return self._kinds.get(name, default or EffectKind.EXTERNAL_MUTATION)

    def __or__(self, other: "ToolKinds") -> "ToolKinds":
        return ToolKinds(self._kinds | other._kinds)


class EffectsOfCall:
    """Follows the effects that one tool call makes. Create it just before the call."""

    def __init__(self, call_id: str) -> None:
        self._execution = current()._execution
        self._scope = f"{scopes.path.get()}{usable_name(call_id)}/"
        self._start = len(self._execution.made_calls)

    def may_have_happened(self) -> bool:
        """If so, the model must not get the call's error, because it would make the call again."""
        steps = self._execution.journal.steps
        made = (steps.get(each.step_id) for each in self._execution.made_calls[self._start :])
        return any(step and self._scope in step.id and step.may_have_happened for step in made)


def refused(problem: str) -> InvalidInput:
    """Fail the item as `misconfigured`, even if a framework catches the error that is returned."""
    execution = current()._execution
    execution.stop(endings.failing(execution, "misconfigured", problem))
    return InvalidInput(problem)


def handler_of_run() -> Any:
    """The `ctx` that an agent's run belongs to, or None outside a handler."""
    if (ctx := current()) and (inside := enclosing_step()):
        raise refusal(ctx._execution, inside, "run an agent")
    return ctx


async def call_tool(
    call: roles.ToolCall,
    invoke: Callable[[], Awaitable[Any]],
    *,
    kind: str,
    function: Callable[..., Any] | None,
    arguments: Mapping[str, Any],
    run_context: object,
) -> Any:
    """Await `invoke()` in the scope of the call's id, so the order of parallel calls is free.

    - `kind` is the tool's, from `ToolKinds`.
    - `function` is the user's own, if the tool has one. A `worklane.step` journals itself.
    - `arguments` are the model's. A replay checks them, and a person sees them.
    - `run_context` is the framework's object. Register its class with `arguments.carries_state`.
    """

    async def tool(run_context: object, /, **arguments: Any) -> Any:
        return await invoke()

    with current().scope(usable_name(call.call_id)):
        if function and is_step(function):
            with roles.acting_as(call):
                return await invoke()
        if kind == HANDLER:
            with roles.acting_as(None):
                return await _as_handler_code(call, invoke)
        with roles.acting_as(call):
            return await step(tool, name=usable_name(call.name), kind=kind)(
                run_context, **arguments
            )


async def _as_handler_code(call: roles.ToolCall, invoke: Callable[[], Awaitable[Any]]) -> Any:
    try:
        return await invoke()
    except TypeError as error:
        # The model would get this error in place of the person's answer, and would ask again.
        if _NOT_AWAITABLE.search(str(error)) and isinstance(current(), Context):
            raise refused(
                f"the tool {call.name} awaits a plain value ({error}). In a plain handler, the "
                "calls of ctx are not awaited: make the tool plain, or the handler `async def`"
            ) from error
        raise


def _kind(name: object, kind: str) -> str:
    if not isinstance(name, str):
        raise InvalidInput(f"the keys of kinds must be the names of tools, not {quoted(name)}")
    if plain_key(kind) == HANDLER:
        return HANDLER
    try:
        return EffectKind.parse(kind, f"the kind of the tool {quoted(name)}")
    except InvalidInput as error:
        raise InvalidInput(f'{error}. A tool that waits or runs an agent is "handler"') from None


def usable_name(name: str) -> str:
    """The name, or its hash if a step cannot be called that. A model chooses its call ids."""
    try:
        return step_name(name)
    except InvalidInput:
        return hashlib.sha256(ascii(name).encode()).hexdigest()[:16]
