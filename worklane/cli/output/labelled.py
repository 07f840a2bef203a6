"""Prints lines with a label in the left margin, for `show` and `plan show`."""

import shutil
import textwrap
from collections.abc import Iterable
from typing import Any

from worklane.model.input.values import dump_json
from worklane.model.output.text import printable, shorten

_MARGIN = 10
_MAX_VALUE_LENGTH = 400  # --json prints values whole


def brief(value: Any) -> str:
    return shorten(dump_json(value), _MAX_VALUE_LENGTH)


def print_entry(label: str, text: str, indent: int = 0, *, wrap: bool = True) -> None:
    """Print `text` to the right of the margin, so that no line of it can look like a label."""
    margin = _MARGIN + indent
    width = max(shutil.get_terminal_size().columns - margin, 30)
    for paragraph in map(printable, text.splitlines() if wrap else [text]):
        lines = textwrap.wrap(paragraph, width, break_on_hyphens=False) if wrap else [paragraph]
        for line in lines:
            print(f"{label:{margin}}{line}".rstrip(), flush=True)
            label = ""


def print_entries(entries: Iterable[tuple[str, str]]) -> None:
    for label, text in entries:
        print_entry(label, text)
