"""Defines an item's policy: how long it may take, when it is retried, and what it may spend."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

from worklane.model import failures
from worklane.model.agent.budget import Budget
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import Reader, entries, optional, plain_key, read_table
from worklane.model.output.text import quoted
from worklane.model.status import Word
from worklane.model.times import parse_duration

NESTED = ("retry", "budget")  # the parts of a policy that are tables themselves


class Jitter(Word):
    FULL = "full"
    EQUAL = "equal"
    NONE = "none"


@dataclass(frozen=True)
class RetryPolicy:
    max_attempts: int = 3
    initial_backoff_sec: float = 1.0
    backoff_multiplier: float = 2.0
    max_backoff_sec: float = 300.0
    jitter: Jitter = Jitter.FULL
    retry_on: tuple[str, ...] = failures.RETRIED
    classes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    per_step: bool = False  # each step of a handler has these attempts for itself

    def updated(self, table: object, where: str) -> Self:
        """A copy with a `retry` table applied. A class named in `classes` is also retried."""
        changes = read_table(table, where, _RETRY_READERS)
        own = changes.pop("classes", {})
        never = set(changes.pop("never_retry", ()))
        retry_on = dict.fromkeys((*self.retry_on, *changes.pop("retry_on", ()), *own))
        merged = {name: {**self.classes.get(name, {}), **own[name]} for name in own}
        return replace(
            self,
            **changes,
            retry_on=tuple(name for name in retry_on if name not in never),
            classes={**self.classes, **merged},
        )

    def for_class(self, error_class: str) -> Self:
        return replace(self, **self.classes.get(error_class, {}))

    def backoff(self, attempt: int) -> float:
        """Seconds to wait after attempt number `attempt` has failed."""
        import tenacity

        state = tenacity.RetryCallState(tenacity.Retrying(), None, (), {})
        state.attempt_number = attempt
        ceiling = tenacity.wait_exponential(
            multiplier=self.initial_backoff_sec,
            exp_base=self.backoff_multiplier,
            max=self.max_backoff_sec,
        )(state)
        floor = {Jitter.FULL: 0.0, Jitter.EQUAL: ceiling / 2, Jitter.NONE: ceiling}[self.jitter]
        return tenacity.wait_random(floor, ceiling)(state)

    def to_json(self) -> dict[str, Any]:
        classes = {name: dict(own) for name, own in self.classes.items()}
        return {**vars(self), "retry_on": list(self.retry_on), "classes": classes}


@dataclass(frozen=True)
class Policy:
    """Durations are in seconds. Each item stores the policy that it was created under."""

    lease_ttl: float = 45.0
    renew_every: float = 15.0
    grace: float = 30.0
    activity_fresh: float = 60.0
    waiting_user_timeout: float = 24 * 3600.0
    waiting_external_timeout: float = 2 * 3600.0
    start_timeout: float | None = None
    execution_timeout: float | None = None
    escalate_after: float | None = None
    checkpoint_every: int | None = 100  # progress events
    retry: RetryPolicy = field(default_factory=RetryPolicy)
    budget: Budget = field(default_factory=Budget)

    def updated(self, table: object, where: str) -> Self:
        """A copy with `table` applied. The table has the keys of the settings' `[defaults]`."""
        tables: dict[str, Reader] = {"retry": self.retry.updated, "budget": self.budget.updated}
        changes = read_table(table, where, {**_TIMING_READERS, **tables})
        if "lease_ttl" in changes:
            changes.setdefault("renew_every", min(self.renew_every, changes["lease_ttl"] / 3))
        policy = replace(self, **changes)
        if policy.renew_every >= policy.lease_ttl:
            raise InvalidInput(
                f"{where}.renew_every must be shorter than lease_ttl ({policy.lease_ttl:g}s), "
                "or every lease would lapse between renewals"
            )
        return policy

    def to_json(self) -> dict[str, Any]:
        """All but the retry policy, which has a column of its own."""
        timings = {key: getattr(self, key) for key in _TIMING_READERS}
        return {**timings, "budget": self.budget.to_json()}


def merged(under: Any, over: Any) -> Any:
    """Merge two policy tables, at every depth. Where both have a key, `over` wins."""
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    return {**under, **{key: merged(under.get(key), value) for key, value in over.items()}}


def given_keys(table: Mapping[str, Any] | None) -> str:
    """The settings that a valid policy table names, as in `lease_ttl retry.max_attempts`."""
    keys = {plain_key(key): value for key, value in (table or {}).items()}
    inner = [f"{name}.{plain_key(key)}" for name in NESTED for key in keys.pop(name, None) or ()]
    return " ".join([*keys, *inner])


def _multiplier(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 1 <= value <= 1000:
        raise InvalidInput(f"{what} must be a number from 1 to 1000, not {quoted(value)}")
    return float(value)


def _class_names(value: object, what: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise InvalidInput(f'{what} must be a list of error classes, such as ["network"]')
    return tuple(failures.error_class(name, what) for name in value)


def _class_tables(value: object, what: str) -> dict[str, dict[str, Any]]:
    return {
        failures.error_class(name, what): read_table(table, f"{what}.{name}", _BACKOFF_READERS)
        for name, table in entries(value, what).items()
    }


_duration_or_zero = partial(parse_duration, allow_zero=True)

_BACKOFF_READERS: dict[str, Reader] = {
    "max_attempts": partial(values.integer, least=1, most=1_000_000),
    "initial_backoff_sec": _duration_or_zero,
    "backoff_multiplier": _multiplier,
    "max_backoff_sec": _duration_or_zero,
    "jitter": Jitter.parse,
}
_RETRY_READERS: dict[str, Reader] = {
    **_BACKOFF_READERS,
    "retry_on": _class_names,
    "never_retry": _class_names,
    "classes": _class_tables,
    "per_step": values.switch,
}
_TIMING_READERS: dict[str, Reader] = {
    "lease_ttl": parse_duration,
    "renew_every": parse_duration,
    "grace": _duration_or_zero,
    "activity_fresh": parse_duration,
    "waiting_user_timeout": parse_duration,
    "waiting_external_timeout": parse_duration,
    "start_timeout": optional(parse_duration),
    "execution_timeout": optional(parse_duration),
    "escalate_after": optional(parse_duration),
    "checkpoint_every": optional(partial(values.integer, least=1)),
}
