"""Reads `[server]`, which says where the HTTP server listens and whom it trusts."""

import re
from contextlib import suppress
from dataclasses import dataclass

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted


@dataclass(frozen=True)
class ServerSettings:
    """The `[server]` table."""

    listen: tuple[str, int] = ("127.0.0.1", 8748)
    allowed_hosts: tuple[str, ...] = ()
    trusted_proxies: tuple[str, ...] = ("127.0.0.1", "::1")


def split_address(value: object) -> tuple[str, int] | None:
    """`HOST:PORT`, or a port alone (on loopback). None if it is neither."""
    text = str(value).strip().lower()
    match = re.fullmatch(r"(?:(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]*)):)?([0-9]{1,5})", text)
    if not match or int(match[3]) > 65535:
        return None
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def address(value: object, what: str) -> tuple[str, int]:
    if found := split_address(value):
        return found
    raise InvalidInput(f"{what} cannot be {quoted(value)}: write HOST:PORT")


def hosts(value: object, what: str) -> tuple[str, ...]:
    names = _texts(value, what)
    for name in names:
        if not re.fullmatch(r"[a-z0-9_][a-z0-9._-]*|\[?[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*\]?", name):
            raise InvalidInput(
                f"{what} cannot hold {quoted(name)}: write a whole name, with no scheme or port"
            )
    return tuple(name.strip("[].") for name in names)


def networks(value: object, what: str) -> tuple[str, ...]:
    from ipaddress import ip_network

    def checked(text: str) -> str:
        with suppress(ValueError):
            ip_network(text)
            return text
        raise InvalidInput(
            f"{what} cannot hold {quoted(text)}: write an address, or a network such as 10.0.0.0/8"
        )

    return tuple(map(checked, _texts(value, what)))


def _texts(value: object, what: str) -> list[str]:
    given = [value] if isinstance(value, str) else value
    if not isinstance(given, list) or not all(isinstance(text, str) for text in given):
        raise InvalidInput(f"{what} must be a list of text, not {quoted(value)}")
    return [text.strip().lower() for text in given]
