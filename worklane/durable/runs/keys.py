"""Computes side-effect keys, which are the same in Python and in JavaScript."""

import hashlib
import json
import re
from decimal import Decimal
from typing import Any

from worklane.model.input import values

_INDEX = re.compile(r"0|[1-9][0-9]{0,9}")
_LAST_INDEX = 2**32 - 2


def side_effect_key(action: str, target: str, payload: Any = None) -> str:
    """The key of doing `action` to `target` with `payload`, whatever the order of its fields."""
    named = {"action": values.name(action, "action"), "target": values.name(target, "target")}
    return _hash({**named, "payload": _hash(values.json_value(payload, "payload"))})


def _hash(value: Any) -> str:
    # A lone surrogate is written as the escape that JSON.stringify gives it.
    return hashlib.sha256(_canonical(value).encode(errors="backslashreplace")).hexdigest()


def _canonical(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_canonical(k)}:{_canonical(value[k])}" for k in sorted(value, key=_sort_key))
        return f"{{{','.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{','.join(map(_canonical, value))}]"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value)
    return json.dumps(value, ensure_ascii=False)


def _sort_key(name: str) -> tuple[int, bytes]:
    """Sort keys as JavaScript does: array indexes first, in order, then the rest by UTF-16."""
    if _INDEX.fullmatch(name) and int(name) <= _LAST_INDEX:
        return int(name), b""
    return _LAST_INDEX + 1, name.encode("utf-16-be", "surrogatepass")


def _number(value: float) -> str:
    """Write a number as `JSON.stringify` does."""
    if abs(value) >= 2**1024 - 2**970 or float(value) != value:
        return str(value)  # keep it exact: if rounded, two long ids could share a key
    if value == 0:
        return "0"
    shortest = Decimal(repr(float(value)))
    digits = "".join(map(str, shortest.as_tuple().digits)).rstrip("0")
    sign, power = "-" * (value < 0), shortest.adjusted()
    if not -7 < power < 21:
        return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{power:+d}"
    plain = f"{shortest:f}"
    return plain.rstrip("0").rstrip(".") if "." in plain else plain
