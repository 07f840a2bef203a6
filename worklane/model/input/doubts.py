"""Warns of input that is valid but probably a mistake, such as a task with a space at its end.

A warning goes to the log, unless the caller has asked for it with `sent_to`.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from worklane.model.input.tables import bare_key
from worklane.model.output.text import quoted

Report = Callable[[str], None]

# The names that must equal a name given elsewhere, or else work is never claimed, found or
# answered. A lease token must never be listed here, because the warning quotes the value.
_MATCHED_NAMES = re.compile(
    r"(^|[.-]|source_|session_)(task|key|owner|incarnation|agent|ref|endpoint|run_id|reply_id)$"
    r"|^source_id$"
)
_ZERO_WIDTH = "\u200b\u2060\ufeff"
_LONGEST_NEAR_MISS = 12
# Words that are one letter away from one of our fields, and are likely to be meant.
_ORDINARY_WORDS = frozenset(("test", "talk", "tank", "decay", "police"))


def once(report: Report) -> Report:
    """Make `report` ignore a message that it got recently, so that a loop cannot flood it."""
    return lru_cache(maxsize=1024)(report)


def log(message: str) -> None:
    import logging

    logging.getLogger("worklane").warning("%s", message)


_report: ContextVar[Report] = ContextVar("report", default=once(log))  # noqa: B039


@contextmanager
def sent_to(report: Report) -> Iterator[None]:
    """Give the warnings that arise in this block to `report`."""
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)


def warn(message: str) -> None:
    _report.get()(message)


def check_spaces(name: str, what: str) -> None:
    """Warn if a name that is matched exactly starts or ends with something invisible."""
    trimmed = name.strip().strip(_ZERO_WIDTH)
    if trimmed != name and _MATCHED_NAMES.search(what):
        warn(
            f"{what} {quoted(name)} starts or ends with a space or an invisible character, "
            f"so it does not match {quoted(trimmed.strip())}"
        )


def check_spelling(own_fields: Iterable[str], unused_fields: Iterable[str]) -> None:
    """Warn of each of a sender's own fields that looks like a typing error for one of ours."""
    ours = tuple(unused_fields)
    for written in own_fields:
        if len(written) <= _LONGEST_NEAR_MISS and (field := _field_meant(written, ours)):
            warn(
                f"{quoted(written)} is not a field, so it goes into the payload: "
                f"did you mean '{field}'?"
            )


@lru_cache(maxsize=1024)  # every line of a file tends to have the same fields
def _field_meant(written: str, fields: tuple[str, ...]) -> str | None:
    key = bare_key(written)
    return next((field for field in fields if _is_near_miss(key, bare_key(field))), None)


def _is_near_miss(written: str, meant: str) -> bool:
    """Whether one letter is added, dropped or changed, or two are swapped.

    difflib's ratio cannot tell `taks` from `tags`. Another first letter usually makes another
    word, such as `mask` or `relay`, so that counts only in a long name.
    """
    if abs(len(written) - len(meant)) > 1 or written in _ORDINARY_WORDS:
        return False
    same = 0
    while same < len(meant) and written[same : same + 1] == meant[same]:
        same += 1
    left, right = written[same:], meant[same:]
    if left == right[1::-1] + right[2:]:
        return True
    one_letter = left[1:] in (right, right[1:]) or left == right[1:]
    return one_letter and (same > 0 or len(meant) > 5)
