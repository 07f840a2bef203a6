"""Reads the fields of a request or an answer, whatever types the sender gave them."""

from collections.abc import Iterator, Mapping
from typing import Any

MAX_TEXT = 16_000


def as_object(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def as_objects(value: object) -> Iterator[Mapping[str, Any]]:
    return map(as_object, value if isinstance(value, list) else ())


def as_label(value: object) -> str | None:
    return storable(value[:200]) if isinstance(value, str) else None


def as_text(content: object) -> str:
    """Return the text of a message's content, which is a string or a list of parts."""
    if isinstance(content, str):
        return content
    return "\n".join(p["text"] for p in as_objects(content) if isinstance(p.get("text"), str))


def storable(text: str) -> str:
    return text[:MAX_TEXT].replace("\0", "").encode(errors="replace").decode()
