"""Signs a browser in with an access token, and signs it out."""

from fastapi import APIRouter, Request, Response

from worklane.model.access import Scope
from worklane.web import callers
from worklane.web.dashboard import sessions
from worklane.web.dashboard.forms import Form
from worklane.web.dashboard.rendering import local_address, redirect, render
from worklane.web.dashboard.sessions import FormSession
from worklane.web.errors import Forbidden, Unauthenticated

router = APIRouter()


@router.get("/sign-in")
def follow_link(request: Request, token: str | None = None) -> Response:
    return render(request, "sign_in", back="/") if token is None else _sign_in(request, token, "/")


@router.post("/sign-in")
def send_form(request: Request, form: Form) -> Response:
    return _sign_in(request, form.get("token", ""), local_address(form.get("back", "/")))


@router.post("/sign-out")
def sign_out(request: Request, _: FormSession) -> Response:
    response = redirect("/sign-in")
    sessions.set_cookie(request, response, None)
    return response


def _sign_in(request: Request, secret: str, back: str) -> Response:
    secret = secret.strip()
    try:
        callers.identify(request, secret).require(Scope.READ)
    except Unauthenticated:
        problem = "this ledger knows no such token: it may have been revoked"
        return render(request, "sign_in", 401, back=back, problem=problem)
    except Forbidden as refusal:
        return render(request, "sign_in", 403, back=back, problem=str(refusal))
    response = redirect(back)
    sessions.set_cookie(request, response, secret)
    return response
