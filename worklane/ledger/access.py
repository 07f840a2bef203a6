"""Named tokens for the HTTP server. The ledger keeps a hash of each, never its secret."""

import hashlib
import secrets
from collections.abc import Iterable

from worklane.model import values
from worklane.model.access import AccessToken, Scope
from worklane.model.errors import InvalidInput, NotAllowed, NotFound
from worklane.model.text import quoted
from worklane.store import Tx, tokens

PREFIX = "wlt_"


def issue(tx: Tx, name: str, scopes: Iterable[str]) -> tuple[AccessToken, str]:
    """The token, and its secret."""
    wanted = {Scope.parse(scope, "scope") for scope in scopes}
    if not wanted:
        raise InvalidInput(f"a token needs a scope: give any of {', '.join(Scope)}")
    token = AccessToken(values.name(name, "name"), tuple(s for s in Scope if s in wanted), tx.now)
    secret = PREFIX + secrets.token_urlsafe(32)
    if not tokens.add(tx, token, _digest(secret)):
        raise NotAllowed(f"there is a token named {quoted(name)}: revoke it, or use another name")
    return token, secret


def revoke(tx: Tx, name: str) -> None:
    if not tokens.remove(tx, values.name(name, "name")):
        raise NotFound(f"no token is named {quoted(name)}: see `worklane token list`")


def identify(tx: Tx, secret: str) -> AccessToken | None:
    return tokens.find(tx, _digest(secret))


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
