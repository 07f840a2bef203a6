"""Renders the dashboard's templates, error pages and redirects."""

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
from worklane.web.errors import ErrorReport

STATIC = Path(__file__).with_name("static")

_DASHBOARD_ADDRESS = re.compile(
    r"/(sign-in|failures|tasks|workers|work(/\w{1,1024})?)?(\?[!-~]{0,8192})?", re.ASCII
)


def error_page(request: Request, report: ErrorReport) -> Response:
    if report.status == 401:
        return render(request, "sign_in", 401, back=_address(request))
    return render(request, "problem", report.status, problem=report.message)


def render(request: Request, page: str, status: int = 200, /, **context: Any) -> Response:
    session = getattr(request.state, "session", None)
    html = (
        _templates()
        .get_template(f"{page}.html")
        .render(
            context,
            session=session,
            operator=session is not None and session.caller.may(Scope.OPERATE),
            here=_address(request),
            link=lambda **changes: _address(request, **changes),
            notice=wording.notice(request.query_params.get("did", "")),
        )
    )
    return HTMLResponse(html, status)


def local_address(address: str) -> str:
    """Return the address if it is a dashboard page, or else "/". A form could name another site."""
    return address if _DASHBOARD_ADDRESS.fullmatch(address) else "/"


def redirect(address: str) -> Response:
    return RedirectResponse(local_address(address), 303)


def _address(request: Request, **changes: object) -> str:
    """Return this page's address with these query parameters changed, and without its notice."""
    changes["did"] = None
    kept = [pair for pair in request.query_params.multi_items() if pair[0] not in changes]
    query = urlencode([*kept, *((name, value) for name, value in changes.items() if value)])
    return local_address(request.scope["path"] + (f"?{query}" if query else ""))


def _visible(value: object) -> object:
    """Make control characters, lone surrogates and text-direction marks visible.

    HTML escaping leaves all of these as they are.
    """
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
        wording=wording, graph=graph, assets_version=hashlib.sha256(assets).hexdigest()[:8]
    )
    templates.filters.update(iso=iso, shorten=shorten, zip=zip)
    templates.tests.update(
        repliable=decisions.takes_reply,
        approvable=decisions.takes_approval,
        requeueable=decisions.takes_requeue,
        plan_wait=decisions.waits_for_plan,
    )
    return templates
