"""Writes CSV that a spreadsheet shows as text, and never runs as a formula."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

# Invisible characters are skipped, as a spreadsheet may trim them before it looks for a formula.
_INVISIBLE = ("Zs", "Zl", "Zp", "Cc", "Cf")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


def write(stream: TextIO, columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> None:
    stream.write("\ufeff")  # without it, Excel reads UTF-8 as the local code page
    writer = csv.writer(stream, quoting=csv.QUOTE_ALL)
    writer.writerow(columns)
    writer.writerows([cell(record[column]) for column in columns] for record in records)


def cell(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return _escaped(json.dumps(value, ensure_ascii=False))
    first = next((c for c in value if unicodedata.category(c) not in _INVISIBLE), " ")
    formula = unicodedata.normalize("NFKC", first) in ("=", "+", "-", "@")  # full-width ones too
    return "'" * (formula or value.startswith(("\t", "\r", "\n"))) + _escaped(value)


def _escaped(text: str) -> str:
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
