"""A browser's session is its token in a cookie, so revoking the token ends it."""

import hmac
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import Depends, Request, Response
from starlette.datastructures import QueryParams

from worklane.model.access import Scope
from worklane.model.errors import InvalidInput
from worklane.web import callers
from worklane.web.callers import Caller
from worklane.web.errors import Forbidden

_KEPT = 30 * 86400
_MOST_FIELDS = 500


@dataclass(frozen=True)
class Session:
    caller: Caller
    csrf: str


def remember(request: Request, response: Response, secret: str | None) -> None:
    """None signs out. Lax, as Strict would drop the cookie on a link from another site."""
    response.set_cookie(
        _cookie(request), secret or "", _KEPT if secret else 0,
        secure=request.url.scheme == "https", httponly=True, samesite="lax",
    )  # fmt: skip


def _cookie(request: Request) -> str:
    """Browsers share cookies between ports, and two servers must not sign each other out."""
    return f"worklane_{request.url.port or request.url.scheme}"


async def _form(request: Request) -> QueryParams:
    body = (await request.body()).decode(errors="replace")
    try:
        return QueryParams(parse_qsl(body, max_num_fields=_MOST_FIELDS))
    except ValueError:
        raise InvalidInput(f"the form has over {_MOST_FIELDS} fields: select fewer") from None


Form = Annotated[QueryParams, Depends(_form)]


def _viewing(request: Request) -> Session:
    secret = request.cookies.get(_cookie(request), "")
    caller = callers.identify(request, secret)
    caller.require(Scope.READ)
    session = Session(caller, hmac.new(secret.encode(), b"csrf", "sha256").hexdigest())
    request.state.session = session
    return session


Viewing = Annotated[Session, Depends(_viewing)]


def _posting(session: Viewing, form: Form) -> Session:
    if not hmac.compare_digest(form.get("csrf", "").encode(), session.csrf.encode()):
        raise Forbidden("this form is not from your session: load the page again, and retry")
    return session


Posting = Annotated[Session, Depends(_posting)]
