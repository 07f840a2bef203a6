"""Makes users' text safe and short enough for messages, terminals and logs."""

import re
from collections.abc import Iterable

from worklane.model.output.passwords import without_password

# Control characters, lone surrogates, line separators, and the marks that reorder text.
# It is slow to compile, and most text does not need it.
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]"


def printable(text: str) -> str:
    """Escape control characters, so that text cannot control a terminal or forge a log entry."""
    if text.isprintable():
        return text
    return re.sub(_UNPRINTABLE, lambda match: match[0].encode("unicode_escape").decode(), text)


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quoted(value: object) -> str:
    """A user's value as an error message shows it. A misplaced URL loses its password."""
    try:
        return shorten(printable(without_password(repr(value))), 80)
    except (ValueError, RecursionError):  # thousands of digits, or of levels
        return "a value too large to show"


def comma_separated(given: Iterable[str] | None) -> list[str]:
    """The values of a filter that may be repeated, or may list several."""
    return [word for words in given or () for word in words.split(",")]


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """Advice for a misspelt word: the nearest choice, or else a list of all the choices."""
    from difflib import get_close_matches

    known = [str(choice) for choice in choices]
    close = get_close_matches(wrong[:100].lower(), known, n=1)
    return f"did you mean '{close[0]}'?" if close else f"use one of {', '.join(known)}"


def nearest_name(wrong: str, known: Iterable[str]) -> str | None:
    """The most similar name, whatever the letter case, the spaces around it or a module's name."""
    from difflib import get_close_matches

    def plain(name: str) -> str:
        return name.strip().casefold()[-100:]

    names = {plain(name): name for name in sorted(known)}
    tails = {key.rpartition(".")[2]: name for key, name in names.items()}
    for given, choices in ((plain(wrong), names), (plain(wrong).rpartition(".")[2], tails)):
        if close := get_close_matches(given, choices, n=1):
            return choices[close[0]]
    return None
