"""Splits a byte stream into lines of text, whatever its Unicode encoding and line endings."""

import codecs
import re
from collections.abc import Iterator
from io import BufferedIOBase
from typing import NamedTuple

from worklane.model.input.encodings import detect_encoding

MAX_LINE_CHARS = 8 * 1024 * 1024  # room for a payload at its limit with every character escaped

_CHUNK = 64 * 1024
# Bytes that cannot be decoded become lone surrogates, which no valid input decodes to.
_UNDECODABLE = re.compile("[\udc80-\udcff]")
# Not str.splitlines: U+2028 and others that it splits on are legal inside a JSON string.
_LINE_END = re.compile(r"\r{0,2}\n|\r")

codecs.register_error("worklane.mark", lambda error: ("\udcff", error.end))


class InputLine(NamedTuple):
    number: int
    text: str

    @property
    def fault(self) -> str | None:
        if len(self.text) > MAX_LINE_CHARS:
            return "the line is over the limit of 8 Mi characters"
        if not self.text.isascii() and _UNDECODABLE.search(self.text):
            return "the line is not Unicode text: save the file as UTF-8"
        return None


def read_lines(stream: BufferedIOBase) -> Iterator[tuple[list[InputLine], int]]:
    """Yield the non-blank lines of each chunk, and the chunk's size in bytes.

    Lines from a pipe are yielded without waiting for more input. A line that is over the limit is
    cut, so that it cannot fill memory.
    """
    chunk = stream.read(4)
    encoding = detect_encoding(chunk)
    # Python's own handler is much faster than ours, but only suits UTF-8.
    errors = "surrogateescape" if encoding == "utf-8" else "worklane.mark"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    number, final_crs = 0, 0
    pending, pending_size = [""], 0  # the pieces of the unfinished line
    while True:
        # The last chunk may have cut a line ending short, so its final CRs are read again.
        text, number = "\r" * final_crs + decoder.decode(chunk, final=not chunk), number - final_crs
        final_crs = text.endswith("\r") + text.endswith("\r\r")
        first, *rest = _split(text if chunk else text + "\n")
        if pending_size <= MAX_LINE_CHARS:
            pending.append(first)
            pending_size += len(first)
        complete = ["".join(pending), *rest[:-1]] if rest else []
        if rest:
            pending, pending_size = rest[-1:], len(rest[-1])
        lines = [InputLine(n, _trimmed(t)) for n, t in enumerate(complete, number + 1) if t]
        number += len(complete)
        yield [line for line in lines if line.text.strip() or line.fault], len(chunk)
        if not chunk:
            return
        chunk = stream.read1(_CHUNK)


def _split(text: str) -> list[str]:
    return _LINE_END.split(text) if "\r" in text else text.split("\n")  # which is much faster


def _trimmed(text: str) -> str:
    if len(text) > MAX_LINE_CHARS:
        return text  # trimming could hide that this line was cut
    # Files that were joined with `cat` have a byte-order mark at the start of each part.
    return text.strip("\ufeff\x1a \t")
