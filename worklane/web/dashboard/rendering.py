"""Templates into responses, and refusals into pages."""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from markupsafe import Markup

from worklane.durable import decisions
from worklane.model.access import Scope
from worklane.model.output.text import printable, shorten
from worklane.model.times import iso
from worklane.web.dashboard import graph, wording
from worklane.web.errors import ErrorAnswer

STATIC = Path(__file__).with_name("static")

_OWN_PAGE = re.compile(r"/(sign-in|work(/\w+)?)?(\?[!-~]*)?", re.ASCII)


def refusal(request: Request, problem: ErrorAnswer) -> Response:
    if problem.status == 401:
        return render(request, "sign_in", 401, back=_address(request))
    return render(request, "problem", problem.status, problem=problem.message)


def render(request: Request, page: str, status: int = 200, /, **shown: Any) -> Response:
    session = getattr(request.state, "session", None)
    html = (
        _templates()
        .get_template(f"{page}.html")
        .render(
            shown,
            session=session,
            operator=session is not None and session.caller.may(Scope.OPERATE),
            here=_address(request),
            link=lambda **changes: _address(request, **changes),
            notice=wording.notice(request.query_params.get("did", "")),
        )
    )
    return HTMLResponse(html, status)


def own_page(address: str) -> str:
    """An address that came in a form must not lead off the dashboard."""
    return address if _OWN_PAGE.fullmatch(address) else "/"


def redirect(address: str) -> Response:
    return RedirectResponse(own_page(address), 303)


def _address(request: Request, **changes: object) -> str:
    changes["did"] = None
    kept = [pair for pair in request.query_params.multi_items() if pair[0] not in changes]
    query = urlencode([*kept, *((name, value) for name, value in changes.items() if value)])
    return own_page(request.scope["path"] + (f"?{query}" if query else ""))


def _visible(value: object) -> object:
    """Escaping leaves control characters, lone surrogates and the marks that reorder text."""
    if not isinstance(value, str) or isinstance(value, Markup) or value.isprintable():
        return value
    return "\n".join(map(printable, re.split("\r?\n", value.expandtabs(4))))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=_visible,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    assets = b"".join(path.read_bytes() for path in sorted(STATIC.iterdir()))
    templates.globals.update(
        words=wording, graph=graph, edition=hashlib.sha256(assets).hexdigest()[:8]
    )
    templates.filters.update(iso=iso, shorten=shorten, zip=zip)
    templates.tests.update(
        repliable=decisions.takes_reply,
        approvable=decisions.takes_approval,
        requeueable=decisions.takes_requeue,
        plan_wait=decisions.waits_for_plan,
    )
    return templates
