"""Reads the settings file as TOML, whatever encoding, line endings and spaces it was saved with."""

import re
from pathlib import Path
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input.encodings import INVISIBLE, detect_encoding

MAX_FILE_BYTES = 1024 * 1024
MAX_KEY_PARTS = 100
MAX_KEY_DOTS = 20_000  # in all

# A comment, or one of TOML's four kinds of string. Its end is optional, so that an unclosed string
# is scanned only once.
_COMMENT_OR_STRING = (
    r"(#.*"
    r'|"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?)"
)
_CURLY_QUOTE = "[\u2018-\u201f\u00ab\u00bb]"


def read_toml(file: Path) -> dict[str, Any]:
    import tomllib

    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InvalidInput(f"cannot read the settings: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InvalidInput("the settings file is over the limit of 1 MiB")
    encoding = detect_encoding(data)
    # Allow bytes of a legacy code page in a comment. Refuse them in a value, where we would have
    # to guess what they mean: the file then parses differently once they are replaced.
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    text = _plain_syntax(text)
    undecodable = "[\udc80-\udcff]" if encoding == "utf-8" else "\ufffd"
    try:
        table = tomllib.loads(text)
        # Compare by repr, because nan differs from itself. It also refuses a 0x… too big to print.
        differs = repr(table) != repr(tomllib.loads(re.sub(undecodable, "?", text)))
        bad_byte = differs and re.search(undecodable, text)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"this is not valid TOML: {error}{_cause(text, str(error))}") from None
    if bad_byte:
        line = text.count("\n", 0, bad_byte.start()) + 1
        raise InvalidInput(f"line {line} is not Unicode text: save the file as UTF-8")
    return table


def _plain_syntax(text: str) -> str:
    """Outside strings and comments, make every space a plain one, and drop what is invisible."""
    if text.isascii() and text.count(".") < MAX_KEY_PARTS:
        return text
    pieces = re.split(_COMMENT_OR_STRING, text)
    pieces[::2] = [re.sub(r"[^\S\n\t]", " ", re.sub(INVISIBLE, "", each)) for each in pieces[::2]]
    _limit_keys("".join(pieces[::2]))
    return "".join(pieces)


def _limit_keys(syntax: str) -> None:
    """The time and the memory that tomllib needs grow with the square of a key's parts."""
    dots = [piece.count(".") for piece in re.split("[=,\n]", syntax)]
    if max(dots) >= MAX_KEY_PARTS:
        raise InvalidInput(f"a key is over the limit of {MAX_KEY_PARTS} dotted parts")
    if sum(count for count in dots if count > 1) > MAX_KEY_DOTS:  # one dot may be a number's
        raise InvalidInput(f"its keys are over the limit of {MAX_KEY_DOTS:,} dots in all")


def _cause(text: str, error: str) -> str:
    """Explain a syntax error at a place that looks right. The line may hold a secret: omit it."""
    import unicodedata

    number, column = _place(text, error)
    line = text.split("\n")[number - 1]
    if line.lstrip().startswith("```"):
        return ": remove the ``` lines, which are Markdown"
    odd = re.match("[^\t -~]", line[column - 1 :]) or re.search(_CURLY_QUOTE, line)
    if not odd:
        unquoted = re.fullmatch(r"""[^"'=]+= *[0-9A-Za-z][^"'#]*(#.*)?""", line)
        is_value = unquoted and error.startswith(("Invalid value", "Expected newline"))
        return ': text needs quotes, as in "30d"' if is_value else ""
    if "\udc80" <= odd[0] <= "\udcff":
        return ": that is not Unicode text, so save the file as UTF-8"
    name = f"U+{ord(odd[0]):04X} {unicodedata.name(odd[0], '')}".strip()
    advice = 'write a plain " in its place' if re.match(_CURLY_QUOTE, odd[0]) else "type it again"
    return f": line {number} has the character {name}, so {advice}"


def _place(text: str, error: str) -> tuple[int, int]:
    """The line and column of a syntax error. tomllib gives none for a string that never closes."""
    if place := re.search(r"at line (\d+), column (\d+)\)$", error):
        return int(place[1]), int(place[2])
    pieces = re.finditer(_COMMENT_OR_STRING, text)
    unclosed = (each.start() for each in pieces if each[0][0] not in ("#", each[0][-1]))
    return text.count("\n", 0, next(unclosed, len(text))) + 1, 1
