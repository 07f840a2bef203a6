"""Checks the reply to a request for approval, which must be true or false.

Text is not read as a verdict: "no" would be true in an `if`, and "yes, but half" is neither.
"""

from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted
from worklane.model.status import WaitPurpose


def accepts(purpose: WaitPurpose, reply: Any) -> bool:
    return purpose is not WaitPurpose.APPROVAL or isinstance(reply, bool)


def check(purpose: WaitPurpose, reply: Any, ref: str) -> None:
    if not accepts(purpose, reply):
        raise InvalidInput(
            f"{quoted(ref)} asks for approval, so its reply is true or false, not {quoted(reply)}: "
            "use `worklane approve` or `worklane decline`"
        )
