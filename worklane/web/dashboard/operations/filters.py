"""Reads the filters in the address of a dashboard page."""

from collections.abc import Iterable

from worklane.ledger.views import attention
from worklane.model.status import LIVE

Typed = dict[str, list[str]]

STATUS_GROUPS = {"live": LIVE, "failures": attention.FAILURES}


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
