"""Keeps a browser's session in a cookie, and checks the CSRF field of its forms.

The cookie holds the access token itself, so revoking the token ends the session.
"""

import hmac
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request, Response

from worklane.model.access import Scope
from worklane.web import callers
from worklane.web.callers import Caller
from worklane.web.dashboard.forms import Form
from worklane.web.errors import Forbidden

_COOKIE_MAX_AGE = 30 * 86400


@dataclass(frozen=True)
class Session:
    caller: Caller
    csrf: str


def set_cookie(request: Request, response: Response, secret: str | None) -> None:
    """Store the token in the cookie, or sign out if `secret` is None.

    SameSite is Lax, because Strict would drop the cookie on a link from another site.
    """
    response.set_cookie(
        _cookie_name(request), secret or "", _COOKIE_MAX_AGE if secret else 0,
        secure=request.url.scheme == "https", httponly=True, samesite="lax",
    )  # fmt: skip


def _cookie_name(request: Request) -> str:
    """Include the port: browsers share cookies between ports, so two servers would collide."""
    return f"worklane_{request.url.port or request.url.scheme}"


def _page_session(request: Request) -> Session:
    secret = request.cookies.get(_cookie_name(request), "")
    caller = callers.identify(request, secret)
    caller.require(Scope.READ)
    session = Session(caller, hmac.new(secret.encode(), b"csrf", "sha256").hexdigest())
    request.state.session = session
    return session


PageSession = Annotated[Session, Depends(_page_session)]


def _form_session(session: PageSession, form: Form) -> Session:
    if not hmac.compare_digest(form.get("csrf", "").encode(), session.csrf.encode()):
        raise Forbidden("this form is not from your session: load the page again, and retry")
    return session


FormSession = Annotated[Session, Depends(_form_session)]
