"""Text files as editors and shells really save them."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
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
    """The Unicode encoding of a file, from its first four bytes. A mark decodes to U+FEFF.

    With no mark, the zeros around an ASCII first character tell. Legacy code pages cannot be
    told apart, so they are left to fail as UTF-8.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in head[:4])
    return _ZERO_PATTERNS.get(zeros) or _ZERO_PATTERNS.get(zeros[:2], "utf-8")
