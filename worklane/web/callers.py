"""Who is calling. Every route takes one of the callers below, which is what guards it."""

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
    ledger: Ledger  # its acts are recorded in the token's name

    def may(self, scope: Scope) -> bool:
        return scope in self.token.scopes

    def require(self, *any_of: Scope) -> None:
        if not any(map(self.may, any_of)):
            raise Forbidden(f"this needs a token with the scope {' or '.join(any_of)}")


async def bearer(request: Request) -> str | None:
    given = await _bearer(request)
    return given.credentials if given else None


def identify(request: Request, secret: str | None) -> Caller:
    shared: Ledger = request.app.state.ledger
    token = AccessTokens(shared).identify(secret) if secret else None
    if token is None:
        raise Unauthenticated("this needs a valid token: make one with `worklane token create`")
    return Caller(token, shared._as_actor(token.name))


class Needs:
    """A dependency: a bearer token with any of these scopes."""

    def __init__(self, *scopes: Scope) -> None:
        self.scopes = scopes

    def __call__(
        self,
        request: Request,
        given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    ) -> Caller:
        caller = identify(request, given.credentials if given else None)
        caller.require(*self.scopes)
        return caller


Reader = Annotated[Caller, Depends(Needs(Scope.READ))]
Producer = Annotated[Caller, Depends(Needs(Scope.INGEST))]
Holder = Annotated[Caller, Depends(Needs(Scope.WORK))]
Operator = Annotated[Caller, Depends(Needs(Scope.OPERATE))]
