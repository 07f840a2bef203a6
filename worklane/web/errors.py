"""How an error becomes an answer: `{"error": name, "message": …}`, with the command line's names.

A route lets errors rise. A part whose callers expect another form calls `render_under`.
"""

import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from worklane.model.errors import UNEXPECTED, StorageError, WorklaneError, kind_of
from worklane.model.output.text import printable, quoted, shorten
from worklane.plans.format.parser import InvalidPlan

log = logging.getLogger("worklane.web")


class Unauthenticated(WorklaneError):
    """The request has no token that the ledger knows."""


class Forbidden(WorklaneError):
    """The token is good, but not for this."""


class TooLarge(WorklaneError):
    """The body is past the limit on size."""


@dataclass(frozen=True)
class ErrorAnswer:
    """An error as its caller may see it. `headers` are added to whatever renders it."""

    status: int
    name: str
    message: str
    headers: Mapping[str, str] = field(default_factory=dict)
    faults: tuple[str, ...] = ()


Renderer = Callable[[Request, ErrorAnswer], Response]


def install(app: FastAPI) -> None:
    app.state.renderers = {"": as_json, "/v1": as_json}
    for kind in (WorklaneError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, respond)


def render_under(app: FastAPI, prefix: str, renderer: Renderer) -> None:
    """Errors at `prefix` and below are rendered so. The longest prefix wins, and "/" is last."""
    app.state.renderers[prefix.rstrip("/")] = renderer


def as_json(request: Request, problem: ErrorAnswer) -> Response:
    said = {"error": problem.name, "message": problem.message}
    faults = {"faults": problem.faults} if problem.faults else {}
    return json_response({**said, **faults}, problem.status)


def json_response(value: Any, status: int = 200) -> Response:
    """In ASCII, as a stored value may hold a lone surrogate, which UTF-8 cannot."""
    return Response(json.dumps(value), status, media_type="application/json")


def respond(request: Request, error: Exception) -> Response:
    problem, path = problem_of(request, error), f"{request.scope['path']}/"
    renderers: dict[str, Renderer] = request.app.state.renderers
    prefix = max((p for p in renderers if not p or path.startswith(f"{p}/")), key=len)
    response = renderers[prefix](request, problem)
    response.headers.update(problem.headers)
    return response


def problem_of(request: Request, error: Exception) -> ErrorAnswer:
    path, kind = quoted(request.scope["path"]), kind_of(error)
    match error:
        case HTTPException(__cause__=WorklaneError() as cause):  # raised while a body was read
            return problem_of(request, cause)
        case HTTPException(__cause__=UnicodeDecodeError()):
            return ErrorAnswer(
                400, "invalid_input", "the body is not Unicode text: send it as UTF-8"
            )
        case Unauthenticated():
            return ErrorAnswer(401, "unauthenticated", str(error), {"WWW-Authenticate": "Bearer"})
        case Forbidden():
            return ErrorAnswer(403, "forbidden", str(error))
        case TooLarge():
            return ErrorAnswer(413, "too_large", str(error))
        case InvalidPlan():
            return ErrorAnswer(kind.http_status, kind.name, str(error), faults=error.faults)
        case RequestValidationError():
            return ErrorAnswer(400, "invalid_input", _cause(error.errors()[0]))
        case HTTPException(status_code=404):
            return ErrorAnswer(404, "not_found", f"nothing is served at {path}: check the address")
        case HTTPException(status_code=405):
            message = f"{path} does not take {request.method}: see the Allow header"
            return ErrorAnswer(405, "method_not_allowed", message, error.headers or {})
        case HTTPException():
            message = _lower(str(error.detail))
            return ErrorAnswer(error.status_code, "invalid_input", message, error.headers or {})
        case StorageError():  # its message names files and hosts, and anyone may be asking
            log.error("%s %s: %s", request.method, path, error)
            message = "the ledger is busy or out of reach: try again, or see the server's log"
            return ErrorAnswer(kind.http_status, kind.name, message, {"Retry-After": "1"})
    if kind is not UNEXPECTED:
        return ErrorAnswer(kind.http_status, kind.name, str(error))
    log.error("%s %s failed: %s", request.method, path, error, exc_info=error)
    return ErrorAnswer(
        kind.http_status, kind.name, "the server met an unexpected error: see its log"
    )


def _cause(found: Mapping[str, Any]) -> str:
    """One of pydantic's findings, as a sentence."""
    place, *steps = found["loc"]
    if found["type"] == "json_invalid":
        why = found.get("ctx", {}).get("error", found["msg"]).removesuffix(" at")
        return f"the body is not JSON: {why}" + (f" at character {steps[0] + 1}" if steps else "")
    what = shorten(printable(".".join(map(str, steps))), 80) or f"the {place}"
    if found["type"] == "missing":
        return f"{what} is missing: " + (f"give it in the {place}" if steps else "send one")
    if found["type"] == "extra_forbidden":
        return f"{what} is not a field of this request: check its spelling, or leave it out"
    if found["type"] in ("model_type", "model_attributes_type"):
        return f"{what} must be a JSON object"
    return f"{what} cannot be {quoted(found.get('input'))}: {_lower(found['msg'])}"


def _lower(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]
