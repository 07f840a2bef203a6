"""Reads JSON records from a stream: one on each line, or in an array, or indented over many lines.

In JSON Lines, a bad line costs only itself. In the other forms a syntax error stops the reading,
because a nested object after it could be mistaken for a record.
"""

import re
from collections.abc import Iterator
from io import BufferedIOBase
from itertools import takewhile
from typing import Any, NamedTuple

from worklane.adapters import lines
from worklane.adapters.lines import InputLine
from worklane.model.errors import InvalidInput
from worklane.model.input.values import NotJson, parse_json
from worklane.model.output.text import quoted

MAX_OBJECT_LINES = 500_000

_OBJECT_TOO_LONG = "the object is over the limit of 8 Mi characters or 500,000 lines"
_ARRAY_OF_OBJECTS = re.compile(r"\[\s*([{\]]|$)")
_SEPARATORS = re.compile(r"[ \t,]*")
_UP_TO_A_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+"?)*+')


class Record(NamedTuple):
    """A parsed value and the line on which it starts, or else a fault and its line."""

    line: int
    value: Any = None
    fault: str | None = None


def read_records(stream: BufferedIOBase) -> Iterator[tuple[Iterator[Record], int]]:
    """Yield the records that each chunk completes, and the chunk's size in bytes.

    Records are parsed on demand, so use up each chunk's records before taking the next chunk.
    """
    chunks = lines.read_lines(stream)
    head: list[InputLine] = []
    for read, size in chunks:
        # A comment or a Markdown fence before the JSON is a bad line, and says nothing of the form.
        before = [] if head else list(takewhile(_is_not_json, read))
        yield map(_parse_line, before), size
        head += read[len(before) :]
        if len(head) > 1 or (head and not _is_open_object(head[0])):
            break
    if not _starts_document(head):
        yield map(_parse_line, head), 0
        for read, size in chunks:
            yield map(_parse_line, read), size
        return
    document = _Document()
    yield document.read(head), 0
    while not document.stopped and (chunk := next(chunks, None)):
        yield document.read(chunk[0]), chunk[1]
    yield document.finish(), 0


def _is_not_json(line: InputLine) -> bool:
    return not line.text.startswith(("{", "["))


def _is_open_object(line: InputLine) -> bool:
    return line.text.startswith("{") and not line.text.endswith("}")


def _starts_document(head: list[InputLine]) -> bool:
    if not head or head[0].fault:
        return False
    if _is_open_object(head[0]):  # it may also be a line of JSON Lines that was cut short
        return len(head) > 1 and head[1].text.startswith(('"', "}"))
    return _ARRAY_OF_OBJECTS.match(head[0].text) is not None


def _parse_line(line: InputLine) -> Record:
    if line.fault:
        is_array = _ARRAY_OF_OBJECTS.match(line.text) and len(line.text) > lines.MAX_LINE_CHARS
        advice = ": put each object on its own line, as `jq -c '.[]'` does" if is_array else ""
        return Record(line.number, fault=line.fault + advice)
    try:
        return Record(line.number, parse_json(line.text, "the line"))
    except NotJson as error:
        fault = f"the line is not JSON: {error.problem} at character {error.column}"
        return Record(line.number, fault=fault)
    except InvalidInput as error:
        return Record(line.number, fault=str(error))


class _Document:
    """Cuts objects out of arrays or indented text, by counting the brackets outside strings."""

    def __init__(self) -> None:
        self.stopped = False
        self._array_line = 0  # where the open array starts, or 0 outside an array
        self._depth = 0  # the open brackets of the current object
        self._parts: list[InputLine] = []  # its text so far
        self._size = 0

    def read(self, chunk: list[InputLine]) -> Iterator[Record]:
        for line in chunk:
            position = 0
            while position < len(line.text) and not self.stopped:
                if line.fault:
                    yield self._stop(line.number, line.fault)
                elif self._depth or line.text[position] == "{":
                    position = self._take_object_text(line, position)
                    if self._size > lines.MAX_LINE_CHARS or len(self._parts) > MAX_OBJECT_LINES:
                        yield self._stop(self._parts[0].number, _OBJECT_TOO_LONG)
                    elif not self._depth:
                        yield self._parse_object()
                elif line.text[position] == ("]" if self._array_line else "["):
                    self._array_line = 0 if self._array_line else line.number
                    position += 1
                elif (end := _end_of(_SEPARATORS, line.text, position)) > position:
                    position = end
                else:
                    found = quoted(line.text[position : position + 20])
                    yield self._stop(line.number, f"expected a JSON object, not {found}")

    def finish(self) -> Iterator[Record]:
        """Report a file that ends inside an object or an array."""
        if self.stopped:
            return
        if self._parts:
            yield self._parse_object()
        elif self._array_line:
            yield Record(self._array_line, fault="this array has no ]: is the file cut short?")

    def _take_object_text(self, line: InputLine, start: int) -> int:
        """Keep the text up to the end of the object or of the line, and return that position."""
        text, end = line.text, start
        while (end := _end_of(_UP_TO_A_BRACKET, text, end)) < len(text):
            self._depth += 1 if text[end] in "[{" else -1
            end += 1
            if not self._depth:
                break
        self._parts.append(InputLine(line.number, text[start:end]))
        self._size += end - start + 1
        return end

    def _parse_object(self) -> Record:
        parts, self._parts, self._size = self._parts, [], 0
        try:
            text = "\n".join(part.text for part in parts)
            return Record(parts[0].number, parse_json(text, "the object"))
        except NotJson as error:
            return self._stop(parts[error.line - 1].number, f"this is not JSON: {error.problem}")
        except InvalidInput as error:
            return Record(parts[0].number, fault=str(error))

    def _stop(self, line: int, fault: str) -> Record:
        self.stopped = True
        return Record(line, fault=f"{fault}; the rest of the file was not read")


def _end_of(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position
