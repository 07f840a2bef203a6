"""Turns exceptions into HTTP responses of the form `{"error": name, "message": …}`.

The names are those that the command line uses. Routes do not catch errors: they let them rise to
here. A group of routes that needs another format registers it with `render_under`.
"""

import json
import logging
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from worklane.model.errors import UNEXPECTED, InvalidInput, StorageError, WorklaneError, kind_of
from worklane.model.input.request_limits import TooLarge
from worklane.model.input.values import not_json
from worklane.model.output.text import printable, quoted, shorten
from worklane.plans.format.parser import InvalidPlan

log = logging.getLogger("worklane.web")


class Unauthenticated(WorklaneError):
    """The request has no token that the ledger knows."""


class Forbidden(WorklaneError):
    """The request is not permitted, for example because its token lacks a scope."""


@dataclass(frozen=True)
class ErrorReport:
    """What the caller may see of an error. `headers` are added to the response in every format."""

    status: int
    name: str
    message: str
    headers: Mapping[str, str] = field(default_factory=dict)
    faults: tuple[str, ...] = ()


Renderer = Callable[[Request, ErrorReport], Response]


def install(app: FastAPI) -> None:
    app.state.renderers = {"": as_json, "/v1": as_json}
    for kind in (WorklaneError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, respond)


def render_under(app: FastAPI, prefix: str, renderer: Renderer) -> None:
    """Use `renderer` for errors at `prefix` and below. The longest matching prefix wins."""
    app.state.renderers[prefix.rstrip("/")] = renderer


def as_json(request: Request, report: ErrorReport) -> Response:
    body = {"error": report.name, "message": report.message}
    faults = {"faults": report.faults} if report.faults else {}
    return json_response({**body, **faults}, report.status)


def json_response(value: Any, status: int = 200) -> Response:
    """Encode as ASCII, because a stored value may hold a lone surrogate, which UTF-8 cannot."""
    return Response(json.dumps(value), status, media_type="application/json")


def respond(request: Request, error: Exception) -> Response:
    report, path = report_of(request, error), f"{request.scope['path']}/"
    renderers: dict[str, Renderer] = request.app.state.renderers
    prefix = max((p for p in renderers if not p or path.startswith(f"{p}/")), key=len)
    response = renderers[prefix](request, report)
    response.headers.update(report.headers)
    return response


def report_of(request: Request, error: Exception) -> ErrorReport:
    path, kind = quoted(request.scope["path"]), kind_of(error)
    match error:
        case HTTPException(__cause__=WorklaneError() as cause):  # raised while a body was read
            return report_of(request, cause)
        case HTTPException(__cause__=UnicodeDecodeError()):
            return ErrorReport(
                400, "invalid_input", "the body is not Unicode text: send it as UTF-8"
            )
        case HTTPException(__cause__=ValueError()):  # the JSON parser's only other refusal
            most = sys.get_int_max_str_digits()
            message = f"a number in the body is over the limit of {most} digits: send it as text"
            return ErrorReport(400, "invalid_input", message)
        case Unauthenticated():
            return ErrorReport(401, "unauthenticated", str(error), {"WWW-Authenticate": "Bearer"})
        case Forbidden():
            return ErrorReport(403, "forbidden", str(error))
        case TooLarge():
            return ErrorReport(413, "too_large", str(error))
        case InvalidPlan():
            return ErrorReport(kind.http_status, kind.name, str(error), faults=error.faults)
        case RequestValidationError(__cause__=json.JSONDecodeError() as cause):
            return ErrorReport(400, "invalid_input", str(not_json(cause, "the body")))
        case RequestValidationError():
            return ErrorReport(400, "invalid_input", _describe_invalid(error.errors()[0]))
        case HTTPException(status_code=404):
            return ErrorReport(404, "not_found", f"nothing is served at {path}: check the address")
        case HTTPException(status_code=405):
            message = f"{path} does not take {request.method}: see the Allow header"
            return ErrorReport(405, "method_not_allowed", message, error.headers or {})
        case HTTPException():
            message = _lower_first(str(error.detail))
            return ErrorReport(error.status_code, "invalid_input", message, error.headers or {})
        case StorageError():  # hide its message, which names files and hosts, from the caller
            log.error("%s %s: %s", request.method, path, error)
            message = "the ledger is busy or out of reach: try again, or see the server's log"
            return ErrorReport(kind.http_status, kind.name, message, {"Retry-After": "1"})
    if kind is not UNEXPECTED:
        return ErrorReport(kind.http_status, kind.name, str(error))
    log.error("%s %s failed: %s", request.method, path, error, exc_info=error)
    return ErrorReport(
        kind.http_status, kind.name, "the server met an unexpected error: see its log"
    )


def _describe_invalid(error: Mapping[str, Any]) -> str:
    """Describe one of pydantic's validation errors in a sentence."""
    place, *path = error["loc"]
    what = shorten(printable(".".join(map(str, path))[:100]), 80) or f"the {place}"
    if isinstance(refusal := error.get("ctx", {}).get("error"), InvalidInput):
        # One of the ledger's readers refused it. A reader does not know which item it was given.
        return f"{what.rpartition('.')[0]}: {refusal}" if len(path) > 1 else str(refusal)
    if error["type"] == "missing":
        return f"{what} is missing: " + (f"give it in the {place}" if path else "send one")
    if error["type"] == "extra_forbidden":
        return f"{what} is not a field of this request: check its spelling, or leave it out"
    if error["type"] in ("model_type", "model_attributes_type"):
        return f"{what} must be a JSON object"
    return f"{what} cannot be {quoted(error.get('input'))}: {_lower_first(error['msg'])}"


def _lower_first(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]
