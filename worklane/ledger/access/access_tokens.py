"""Issues, checks and revokes named access tokens. The ledger stores only each secret's hash."""

import hashlib
import secrets
from collections.abc import Callable, Iterable

from worklane.ledger.api import Ledger
from worklane.model.access import AccessToken, Scope
from worklane.model.errors import InvalidInput, NotAllowed, NotFound
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.store import Tx
from worklane.store.state import named_values, tokens

PREFIX = "wlt_"
FIRST = "admin"

_FIRST_ISSUED = "first_token"


class AccessTokens:
    """The access tokens of one ledger. Each call is one transaction."""

    def __init__(self, ledger: Ledger) -> None:
        self._store = ledger._store

    def issue(self, name: str, scopes: Iterable[str]) -> tuple[AccessToken, str]:
        """Returns the new token and its secret."""
        return self._store.write(lambda tx: _issue(tx, name, scopes))

    def issue_first(self, keep: Callable[[str], None]) -> bool:
        """Issue the token `admin` if this ledger never has. Returns whether this call issued it.

        It is issued only once, so that a restart does not undo a revocation. `keep` saves the
        secret before the commit. If `keep` fails, the token is not created.
        """

        def issue_once(tx: Tx) -> bool:
            tx.lock_name(_FIRST_ISSUED)
            if named_values.get(tx, _FIRST_ISSUED):
                return False
            named_values.put(tx, _FIRST_ISSUED, FIRST)
            if any(token.name == FIRST for token in tokens.every(tx)):
                return False
            keep(_issue(tx, FIRST, Scope)[1])
            return True

        # Read first, so that a server can restart while the ledger is locked.
        issued = self._store.read(lambda tx: named_values.get(tx, _FIRST_ISSUED))
        return not issued and self._store.write(issue_once)

    def revoke(self, name: str) -> None:
        checked = values.name(name, "name")
        if not self._store.write(lambda tx: tokens.remove(tx, checked)):
            raise NotFound(f"no token is named {quoted(name)}: see `worklane token list`")

    def identify(self, secret: str) -> AccessToken | None:
        return self._store.read(lambda tx: tokens.find(tx, _digest(secret)))

    def every(self) -> list[AccessToken]:
        return self._store.read(tokens.every)


def _issue(tx: Tx, name: str, scopes: Iterable[str]) -> tuple[AccessToken, str]:
    wanted = {Scope.parse(scope, "scope") for scope in scopes}
    if not wanted:
        raise InvalidInput(f"a token needs a scope: give --scope with any of {', '.join(Scope)}")
    token = AccessToken(values.name(name, "name"), tuple(s for s in Scope if s in wanted), tx.now)
    secret = PREFIX + secrets.token_urlsafe(32)
    if not tokens.add(tx, token, _digest(secret)):
        raise NotAllowed(f"there is a token named {quoted(name)}: revoke it, or use another name")
    return token, secret


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
