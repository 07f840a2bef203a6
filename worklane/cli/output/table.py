"""Prints plain columns that fit the terminal, one line for each row.

It does not use rich's tables: importing them takes longer than all the rest of `worklane list`.
"""

import shutil
import unicodedata
from collections.abc import Sequence
from itertools import accumulate

from worklane.model.output.text import printable

_GAP = "  "


class Table:
    """A table in which only the `flexible` columns are cut to fit the terminal.

    `room_for` is a sample row that is not shown. It reserves width for rows that are printed later.
    """

    def __init__(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        flexible: Sequence[str] = (),
        room_for: Sequence[str] = (),
    ) -> None:
        self._rows = [headings, *rows]
        self._flexible = [headings.index(heading) for heading in flexible]
        columns = zip(*self._rows, room_for or headings, strict=True)
        self._widths = widths = [max(_width(printable(c)) for c in cells) for cells in columns]
        room = shutil.get_terminal_size().columns - len(_GAP) * (len(widths) - 1)
        for index in self._flexible:
            widths[index] = min(widths[index], room)
        while self._flexible and sum(widths) > room:
            widest = max(self._flexible, key=widths.__getitem__)
            if widths[widest] <= len(headings[widest]):
                break
            widths[widest] -= 1

    def print(self) -> None:
        print("\n".join(map(self.line, self._rows)), flush=True)

    def line(self, row: Sequence[str]) -> str:
        cells = []
        for index, (text, width) in enumerate(zip(map(printable, row), self._widths, strict=True)):
            cell = _cut(text, width) if index in self._flexible else text
            cells.append(cell + " " * (width - _width(cell)))
        return _GAP.join(cells).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
        if not unicodedata.combining(character)
    )


def _cut(text: str, width: int) -> str:
    if _width(text) <= width:
        return text
    return text[: sum(end < width for end in accumulate(map(_width, text[:width])))] + "…"
