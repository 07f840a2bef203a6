"""Which item a command acts on, and whether as its holder or as an operator."""

import os
from collections.abc import Callable
from typing import Annotated

from worklane.cli import session
from worklane.cli.options import option
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput, LeaseLost
from worklane.model.text import quoted
from worklane.model.work import Work

TOKEN_VARIABLE = "WORKLANE_LEASE_TOKEN"

Token = Annotated[
    str | None, option("--token", "TOKEN", f"The lease's token. Default: ${TOKEN_VARIABLE}.")
]


def act(
    ledger: Ledger, given_id: str, flag: str | None, change: Callable[[str, str | None], Work]
) -> Work:
    """Call `change` with the item's full id and the token, which is None for an operator.

    A token that is empty or meant for another item is never dropped: a script's slip would then
    override whoever holds the work.
    """
    token = os.environ.get(TOKEN_VARIABLE) if flag is None else flag
    if token is not None and not token.strip():
        where = TOKEN_VARIABLE if flag is None else "--token"
        raise InvalidInput(
            f"{where} is empty: give the token from the claim, or remove it to act as an operator"
        )
    work_id = ledger.get(given_id).work_id
    try:
        work = change(work_id, token and token.strip())
    except LeaseLost:
        own_id = os.environ.get("WORKLANE_WORK_ID") or work_id
        if flag is None and own_id != work_id:  # "lease lost" would stop a holder that is fine
            raise InvalidInput(
                f"{TOKEN_VARIABLE} is set for {quoted(own_id)} and does not hold {work_id}: "
                "give that item's --token, or unset the variable to act as an operator"
            ) from None
        raise
    session.refresh_pointer(ledger)
    return work
