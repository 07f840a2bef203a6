"""Hides credentials in text and values, where their names or formats identify them."""

import re
from functools import cache
from itertools import islice
from typing import Any

from worklane.model.input.values import dump_json
from worklane.model.output.passwords import HIDDEN as HIDDEN
from worklane.model.output.text import shorten

MAX_EXCERPT_CHARS = 2000

# The endings of names that hold credentials. `max_tokens` and `idempotency_key` do not match.
_NAME = (
    r"(?:pass(?:word|wd|phrase)|pwd|secret|token|authorization|cookie|credentials?|signature"
    r"|(?:api|access|secret|private|subscription|auth|account)[-_ ]?key|session[-_]?id"
    r"|card[-_ ]?number|cv[vc])"
)
_SECRET_NAME = rf"(?i)(?:{_NAME}|(?:^|[-_])auth)$"
_MAY_BE_DATA = r"(?i)^(?!.*(?:access|auth|api|bearer|refresh)).*(?:token|signature|id)$"

_KEY_PREFIX = r"(?:sk-|[sr]k_(?:live|test)_|gh[pousr]_|github_pat_|xox[a-z]-|wlt_|AKIA|AIza)"

# In each pattern, the first group stays and the rest is hidden.
_IN_TEXT = (
    r"(://)[^\s/?#]{1,2000}(?=@)",
    rf"(?i)([?&;](?:[\w.-]{{0,40}}{_NAME}|key|sig|auth|code|jwt)=)[^\s&#'\"]+",
    r"(?i)(\b(?:set-)?cookie['\"]?\s?[:=]\s?['\"]?)[^\r\n'\"]+",
    r"(?i)(authorization['\"]?\s?[:=]\s?['\"]?)(?:(?:basic|bearer|token|bot) )?[^\s'\",;]+",
    r"(?i)(\bbearer )(?=[\w.~+/=-]*[\d_.-])[\w.~+/=-]{6,}",
    rf"(?i)({_NAME}['\"]\s?[:=]\s?['\"]|{_NAME}=['\"])[^\r\n'\"]+",
    rf"(?i)({_NAME}=|api[-_]key: ?|[-_]token: ?|password: ?)[^\s&'\",;]+",
    r"(/bot)[0-9]{6,}:[\w-]{20,}",
    r"(hooks\.slack\.com/services/|/api/webhooks/)[\w/-]+",
    rf"()\b{_KEY_PREFIX}[\w-]{{12,}}",
)
# Whatever one of those patterns matches has one of these. Most names and short texts have none.
_SIGN = rf"[:=/]|(?i:bearer)|{_KEY_PREFIX}"

# The patterns are compiled on first use, because most commands and hooks need none of them.
_compiled = cache(re.compile)


def is_secret(name: object) -> bool:
    return bool(_compiled(_SECRET_NAME).search(str(name)[-40:]))


def is_surely_secret(name: object) -> bool:
    """A stricter `is_secret`, for values that code may need back, such as a page token."""
    return is_secret(name) and not _compiled(_MAY_BE_DATA).search(str(name)[-40:])


def text(original: str) -> str:
    if not _compiled(_SIGN).search(original):
        return original
    for pattern in _IN_TEXT:
        original = _compiled(pattern).sub(rf"\1{HIDDEN}", original)
    return original


def within(value: Any, name: object = "", depth: int = 20) -> Any:
    """Copy plain data that code will go on to use, with its credentials hidden.

    `name` is the key or attribute under which `value` is stored.
    """
    if type(value) is str:
        return HIDDEN if is_surely_secret(name) else text(value)
    if depth and type(value) in (list, tuple):
        return type(value)(within(each, "", depth - 1) for each in value)
    if depth and type(value) is dict:
        return {key: within(each, key, depth - 1) for key, each in value.items()}
    return value


def excerpt(value: Any) -> Any:
    """A JSON value for a person to read: without credentials, and cut to `MAX_EXCERPT_CHARS`."""
    for chars, entries, depth in (500, 50, 5), (100, 12, 3), (40, 6, 2):
        cut = _cut(value, chars, entries, depth)
        if len(dump_json(cut)) <= MAX_EXCERPT_CHARS:
            return cut
    return shorten(dump_json(cut), MAX_EXCERPT_CHARS // 2)


def _cut(value: Any, chars: int, entries: int, depth: int) -> Any:
    if isinstance(value, str):
        # Redact more than is kept, because a credential that is cut short is hard to recognise.
        return shorten(text(value[: chars + 2000]), chars)
    if value is None or isinstance(value, int | float):
        return value if value is None or abs(value) < 10**100 else "…"  # NaN and infinity too
    if not isinstance(value, dict | list | tuple):
        from worklane.model.typed.encoding import outline

        return _cut(outline(value), chars, entries, depth)
    if not depth:
        return "…"
    more = len(value) - entries
    if not isinstance(value, dict):
        kept = [_cut(each, chars, entries, depth - 1) for each in value[:entries]]
        return kept + [f"… {more} more"] * (more > 0)
    shown = {
        _cut(str(name), chars, 0, 0): HIDDEN
        if is_secret(name)
        else _cut(each, chars, entries, depth - 1)
        for name, each in islice(value.items(), entries)
    }
    return shown | ({"…": f"{more} more"} if more > 0 else {})
