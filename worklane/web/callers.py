"""Identifies the caller of a request by its token, and checks the token's scopes.

A route is protected by taking a caller as a parameter, such as `Reader` or `Holder` below.
"""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from worklane.ledger.access.access_tokens import AccessTokens
from worklane.ledger.api import Ledger
from worklane.model.access import AccessToken, Scope
from worklane.web.errors import Forbidden, Unauthenticated

_bearer = HTTPBearer(auto_error=False)


@dataclass(frozen=True)
class Caller:
    token: AccessToken
    ledger: Ledger  # records its changes under the token's name

    def may(self, scope: Scope) -> bool:
        return scope in self.token.scopes

    def require(self, *any_of: Scope) -> None:
        if not any(map(self.may, any_of)):
            raise Forbidden(f"this needs a token with the scope {' or '.join(any_of)}")


async def bearer_token(request: Request) -> str | None:
    header = await _bearer(request)
    return header.credentials if header else None


def identify(request: Request, secret: str | None) -> Caller:
    shared: Ledger = request.app.state.ledger
    token = AccessTokens(shared).identify(secret) if secret else None
    if token is None:
        raise Unauthenticated("this needs a valid token: make one with `worklane token create`")
    return Caller(token, shared._as_actor(token.name))


def recheck_token(request: Request) -> None:
    """Raise if the token has been revoked since the request began. Long requests call this."""
    identify(request, request.headers["authorization"].partition(" ")[2].strip())


class RequiresScope:
    """A FastAPI dependency that requires a bearer token with at least one of these scopes."""

    def __init__(self, *scopes: Scope) -> None:
        self.scopes = scopes

    def __call__(
        self,
        request: Request,
        header: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    ) -> Caller:
        caller = identify(request, header.credentials if header else None)
        caller.require(*self.scopes)
        return caller


Reader = Annotated[Caller, Depends(RequiresScope(Scope.READ))]
Producer = Annotated[Caller, Depends(RequiresScope(Scope.INGEST))]
Holder = Annotated[Caller, Depends(RequiresScope(Scope.WORK))]
Operator = Annotated[Caller, Depends(RequiresScope(Scope.OPERATE))]
HolderOrOperator = Annotated[Caller, Depends(RequiresScope(Scope.WORK, Scope.OPERATE))]
