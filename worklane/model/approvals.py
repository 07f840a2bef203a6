"""Reads the reply to a request for approval as a yes or a no."""

from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted

_YES = ("true", "yes", "y", "approve", "approved")
_NO = ("false", "no", "n", "decline", "declined")


def verdict(reply: Any) -> bool | None:
    """True or False, also for the words that people type for them. None for any other reply."""
    if isinstance(reply, bool):
        return reply
    word = reply.strip().lower() if isinstance(reply, str) else None
    return True if word in _YES else False if word in _NO else None


def checked_verdict(reply: Any, ref: str) -> bool:
    if (approved := verdict(reply)) is None:
        raise InvalidInput(
            f"{quoted(ref)} asks for approval, and {quoted(reply)} is not a yes or a no: use "
            "`worklane approve` or `worklane decline`, or reply with true or false"
        )
    return approved
