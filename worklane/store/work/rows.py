"""Converts between the fields of `Work` and the columns of `runtime_work`."""

import json
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import lru_cache
from itertools import compress
from operator import itemgetter
from types import NoneType
from typing import Any

from worklane.model.input.values import dump_json
from worklane.model.policy import Policy, RetryPolicy
from worklane.model.status import (
    ClaimMode,
    ItemKind,
    OnParentEnd,
    Source,
    Status,
    WaitKind,
    WaitPurpose,
    Word,
)
from worklane.model.work import Reply, Work
from worklane.store.base import Row

_FIELDS = [spec.name for spec in fields(Work) if spec.name != "policy"]
_VALUES = ("result", "result_types", "payload", "payload_types")
_JSON_FIELDS = ("outputs", "reply", "last_detail", *_VALUES)


def column(field: str) -> str:
    return f"{field}_json" if field in _JSON_FIELDS else field


WORK_COLUMNS = ", ".join([*map(column, _FIELDS), "policy_json", "retry_policy_json"])
WITHOUT_VALUES = ", ".join(
    "NULL" if name in map(column, _VALUES) else name for name in WORK_COLUMNS.split(", ")
)
claim_order = itemgetter(_FIELDS.index("priority"), _FIELDS.index("seq"))  # a key to sort rows


def dump_reply(reply: Reply) -> str:
    return dump_json({k: v for k, v in vars(reply).items() if v is not None or k != "value_types"})


def load_reply(text: str) -> Reply:
    stored = json.loads(text)
    return Reply(*(stored.get(spec.name) for spec in fields(Reply)))


@lru_cache(maxsize=256)
def load_policy(timings: str | None, retry: str | None) -> Policy:
    table, stored = json.loads(retry or "{}"), json.loads(timings or "{}")
    base = RetryPolicy(retry_on=()) if "retry_on" in table else RetryPolicy()
    return Policy(retry=base.updated(table, "retry_policy_json")).updated(stored, "policy_json")


@lru_cache(maxsize=256)
def dump_policy(policy: Policy) -> tuple[str, str]:
    """Encode only what differs from the built-in policy. All of it would double a row's size.

    So the built-in policy is part of the stored format, and must not change.
    """
    timings = _differences(policy.to_json(), Policy().to_json())
    if "lease_ttl" in timings:
        timings["renew_every"] = policy.renew_every  # or it would be derived from lease_ttl
    retry = _differences(policy.retry.to_json(), RetryPolicy().to_json())
    if policy.retry.classes.keys() - policy.retry.retry_on:
        retry["never_retry"] = sorted(policy.retry.classes.keys() - policy.retry.retry_on)
    return dump_json(timings), dump_json(retry)


def _differences(table: dict[str, Any], built_in: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value != built_in[key]}


def _members(words: type[Word]) -> Callable[[str], Word]:
    return {word.value: word for word in words}.__getitem__  # far quicker than calling the enum


_WORDS: dict[str, type[Word]] = {
    "source_system": Source,
    "kind": ItemKind,
    "status": Status,
    "claim_mode": ClaimMode,
    "on_parent_end": OnParentEnd,
    "waiting_kind": WaitKind,
    "waiting_purpose": WaitPurpose,
}
_DECODERS: dict[str, Callable[[Any], Any]] = {
    **{name: _members(words) for name, words in _WORDS.items()},
    "blocked": bool,
    "attempt_open": bool,
    "outputs": lambda text: tuple(json.loads(text)),
    "reply": load_reply,
    **dict.fromkeys(_VALUES, json.loads),
}
_ENCODERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys((*_WORDS, "recorded_status", "last_event"), str),
    **dict.fromkeys(("blocked", "attempt_open"), int),
    **dict.fromkeys((*_VALUES, "last_detail"), dump_json),
    "outputs": lambda refs: dump_json(refs) if refs else None,
    "reply": dump_reply,
}


def decode(row: Row) -> Work:
    stored = dict(zip(_FIELDS, row, strict=False))
    for name, read in _DECODERS.items():
        if stored[name] is not None:
            stored[name] = read(stored[name])
    stored["outputs"] = stored["outputs"] or ()
    stored["policy"] = load_policy(row[-2], row[-1])
    return Work._of(stored)


def encode(fields: Mapping[str, Any]) -> tuple[tuple[str, ...], list[Any]]:
    """The names of the fields that are not null, and their values for the database.

    Statements write NULL as a literal, because sqlite3 binds None far more slowly than any value.
    """
    given = fields.values()
    names, present, encoders = _layout(tuple(fields), tuple(map(type, given)))
    values = list(compress(given, present))
    for place, encoder in encoders:
        values[place] = encoder(values[place])
    return names, values


@lru_cache(maxsize=512)
def _layout(
    fields: tuple[str, ...], types: tuple[type, ...]
) -> tuple[tuple[str, ...], list[bool], list[tuple[int, Callable[[Any], Any]]]]:
    """The fields that are not null, a mask that selects them, and their encoders by position."""
    present = [kind is not NoneType for kind in types]
    names = tuple(compress(fields, present))
    return names, present, [(n, _ENCODERS[f]) for n, f in enumerate(names) if f in _ENCODERS]
