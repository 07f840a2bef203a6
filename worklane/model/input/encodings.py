"""Undoes what editors and shells do to text: other encodings, and characters that do not show."""

import codecs
import re

# Characters of no width: the soft hyphen, joiners, marks of direction and the byte order mark.
INVISIBLE = "[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # first, as this mark starts with UTF-16's
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_ZERO_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True): "utf-16-le",
    (True, False): "utf-16-be",
}


def detect_encoding(head: bytes) -> str:
    """The Unicode encoding of a file, from its first four bytes.

    A byte order mark decodes to U+FEFF, which the caller must strip. With no mark, the zero bytes
    around an ASCII first character show the encoding. Legacy code pages cannot be told apart, so
    they are left to fail as UTF-8.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in head[:4])
    return _ZERO_PATTERNS.get(zeros) or _ZERO_PATTERNS.get(zeros[:2], "utf-8")


def as_it_looks(text: str) -> str:
    """Pasted text as it would be typed: plain hyphens, single spaces, and nothing invisible."""
    if not text.isascii():
        text = re.sub("[\u2010-\u2013\u2212]", "-", re.sub(INVISIBLE, "", text))
    return " ".join(text.split())
