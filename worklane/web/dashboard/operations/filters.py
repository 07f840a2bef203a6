"""Reads the filters in the address of a dashboard page."""

from collections.abc import Collection, Iterable

from starlette.datastructures import QueryParams

from worklane.ledger.views import attention
from worklane.model.status import LIVE

Typed = dict[str, list[str]]

STATUS_GROUPS = {"live": LIVE, "failures": attention.FAILURES}


def filled(params: QueryParams, names: Collection[str]) -> list[tuple[str, str]]:
    """The filters with these names that have a value. A form also sends its blank fields."""
    return [pair for pair in params.multi_items() if pair[0] in names and pair[1].strip()]


def ignored(params: QueryParams, known: Collection[str]) -> list[str]:
    return [name for name in params if name not in known and name != "did"]


def by_name(pairs: Iterable[tuple[str, str]]) -> Typed:
    typed: Typed = {}
    for name, value in pairs:
        typed.setdefault(name, []).append(value)
    return typed


def for_ledger(typed: Typed) -> Typed:
    """Replace each of the menu's groups of statuses with its members."""
    if "status" not in typed:
        return typed
    groups = (STATUS_GROUPS.get(word.strip().lower(), (word,)) for word in typed["status"])
    return {**typed, "status": [status for group in groups for status in group]}
