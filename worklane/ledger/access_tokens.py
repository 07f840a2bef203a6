"""Named tokens for the HTTP server. The ledger keeps a hash of each, never its secret."""

import hashlib
import secrets
from collections.abc import Callable, Iterable

from worklane.model.access import AccessToken, Scope
from worklane.model.errors import InvalidInput, NotAllowed, NotFound
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.store import Tx
from worklane.store.state import named_values, tokens

PREFIX = "wlt_"
FIRST = "admin"

_FIRST_MADE = "first_token"


def issue(tx: Tx, name: str, scopes: Iterable[str]) -> tuple[AccessToken, str]:
    """The token, and its secret."""
    wanted = {Scope.parse(scope, "scope") for scope in scopes}
    if not wanted:
        raise InvalidInput(f"a token needs a scope: give --scope with any of {', '.join(Scope)}")
    token = AccessToken(values.name(name, "name"), tuple(s for s in Scope if s in wanted), tx.now)
    secret = PREFIX + secrets.token_urlsafe(32)
    if not tokens.add(tx, token, _digest(secret)):
        raise NotAllowed(f"there is a token named {quoted(name)}: revoke it, or use another name")
    return token, secret


def issue_first(tx: Tx, keep: Callable[[str], None]) -> bool:
    """Once in a ledger's life, so that a restart does not undo a revocation.

    `keep` gets the secret before the commit: if it fails, no token is left that nobody holds.
    """
    tx.lock_name(_FIRST_MADE)
    if named_values.get(tx, _FIRST_MADE):
        return False
    named_values.put(tx, _FIRST_MADE, FIRST)
    if any(token.name == FIRST for token in tokens.every(tx)):
        return False
    keep(issue(tx, FIRST, Scope)[1])
    return True


def revoke(tx: Tx, name: str) -> None:
    if not tokens.remove(tx, values.name(name, "name")):
        raise NotFound(f"no token is named {quoted(name)}: see `worklane token list`")


def identify(tx: Tx, secret: str) -> AccessToken | None:
    return tokens.find(tx, _digest(secret))


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
