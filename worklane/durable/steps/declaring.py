"""Checks what a handler says about a step: its name, its kind, and how it may be repeated."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import doubts, values
from worklane.model.output.text import quoted
from worklane.model.policy import RetryPolicy
from worklane.model.run_events import EffectKind
from worklane.model.times import Duration, parse_duration
from worklane.model.typed.signatures import annotations_of, code_of, signature

Function = Callable[..., Any]

HANDLER = "handler"  # the kind of an agent's tool that is no step, and runs as handler code


@dataclass
class Declared:
    """A step as the handler declares it: everything but its arguments."""

    name: str
    function: Function
    kind: EffectKind
    idempotent: bool
    reconcile: Function | None
    was: Sequence[str] = ()
    retry: Mapping[str, Any] | None = None  # a table to apply to the item's retry policy
    timeout: float | None = None
    check_arguments: bool = True


def declare(
    name: object,
    function: Function,
    *,
    kind: str = EffectKind.EXTERNAL_MUTATION,
    idempotent: bool = False,
    reconcile: Function | None = None,
    was: str | Iterable[str] | None = (),
    retry: Mapping[str, Any] | None = None,
    timeout: Duration | None = None,
    check_arguments: bool = True,
) -> Declared:
    if kind == HANDLER:
        raise InvalidInput(
            f'"handler" is the kind of a tool that is no step: leave {quoted(name)} a plain '
            f'function, and give the agent\'s adapter kinds={{"{name}": "handler"}}'
        )
    is_text = type(name) is str and isinstance(kind, str)  # so the cache can take them
    checked, effect_kind = (_known_name_and_kind if is_text else _name_and_kind)(name, kind)
    if not callable(function) or not (reconcile is None or callable(reconcile)):
        raise InvalidInput(f"the step {quoted(checked)} needs the function itself, not its result")
    if _opens_a_reply(function):
        raise InvalidInput(
            f"the step {quoted(checked)} would only open a model's reply, and not read it: use the "
            "client's `create` with stream=True, or put the `with` block in a function of your own"
        )
    if not (values.switch(check_arguments, "check_arguments") or effect_kind.replayable):
        raise InvalidInput(
            f"the {effect_kind} {quoted(checked)} must check its arguments, or a replay could take "
            'one effect for another: check_arguments=False is for kind="read" and kind="none"'
        )
    former = [was] if isinstance(was, str) else was
    return Declared(
        checked,
        function,
        effect_kind,
        bool(idempotent),
        reconcile,
        [*map(step_name, former)] if former else (),
        None if retry is None else _retry_table(retry),
        None if timeout is None else parse_duration(timeout, "timeout"),
        check_arguments,
    )


def step_name(name: object, what: str = "step") -> str:
    checked = values.name(name, f"the {what}'s name")
    if len(checked.encode()) > 200 or checked.startswith("@"):
        raise InvalidInput(f"a {what}'s name is at most 200 bytes long, and does not start with @")
    return checked


def _name_and_kind(name: object, kind: object) -> tuple[str, EffectKind]:
    return step_name(name), EffectKind.parse(kind, "kind")


# `ctx.effect` declares its step at each call, also on replay.
_known_name_and_kind = lru_cache(maxsize=1024)(_name_and_kind)


def _opens_a_reply(function: Function) -> bool:
    """Whether it is a model client's `stream` helper, whose value only works in a `with` block.

    It is refused before the call, because `async with` would never await the step.
    """
    if getattr(function, "__name__", None) != "stream":
        return False
    return "StreamManager" in str(annotations_of(function).get("return"))


def _retry_table(table: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InvalidInput(f'retry must be a dict like {{"max_attempts": 3}}, not {quoted(table)}')
    RetryPolicy().updated(table, "retry")  # report a mistake at import, not at the first failure
    return dict(table)


def warn_if_swallowed(step: Declared, given: Iterable[str], positional: int) -> None:
    """Warn, once, if `ctx.effect` was `given` an option that its function may have been meant for.

    `positional` counts the arguments that the function does get by position.
    """
    for option in given:
        if _takes(step.function, option, positional):
            called = getattr(step.function, "__qualname__", step.name)
            doubts.warn(
                f"ctx.effect keeps {option}= for itself, so {called} does not get it: pass the "
                f"function's own {option} by position or with functools.partial, or use "
                "worklane.step"
            )


def _takes(function: Function, option: str, positional: int) -> bool:
    """Whether the function has a parameter of this name that the call leaves unfilled."""
    code = code_of(function)
    if code and option not in code.co_varnames:  # the usual case, and `signature` is slow
        return False
    if option in (getattr(function, "keywords", None) or ()):  # a partial has filled it
        return False
    with suppress(TypeError, ValueError):  # it has no signature, or the arguments do not fit
        taken = signature(function)
        filled = taken.bind_partial(*[None] * positional).arguments
        return option in taken.parameters and option not in filled
    return False
