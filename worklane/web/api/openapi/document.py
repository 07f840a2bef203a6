"""Builds the OpenAPI document of `/v1`, and serves it at `/openapi.json`."""

from functools import cache
from importlib.metadata import version
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Response
from fastapi.openapi.utils import get_openapi

from worklane.model.access import Scope
from worklane.web.api.openapi import shapes
from worklane.web.callers import Caller, RequiresScope
from worklane.web.errors import json_response

_ERROR = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
_ERROR_DESCRIPTIONS: dict[int | str, str] = {
    400: "`invalid_input`: nothing was changed",
    401: "`unauthenticated`: the token is missing, unknown or revoked",
    403: "`forbidden`: the token lacks a scope",
    404: "`not_found`",
    409: "`not_allowed`, `wait_answered` or `wait_over`; or `lease_lost`: stop work on it",
    413: "`too_large`",
    503: "`storage`: the ledger is busy or out of reach",
    "default": "Any other error",
}
ERRORS = {
    status: {"description": text, "content": _ERROR} for status, text in _ERROR_DESCRIPTIONS.items()
}

AnyCaller = Annotated[Caller, Depends(RequiresScope(*Scope))]


def install(app: FastAPI) -> None:
    routes = list(app.routes)  # a copy, so that routes installed later stay out of the document

    @cache
    def document() -> dict[str, Any]:
        openapi = get_openapi(
            title="worklane",
            version=version("worklane"),
            summary="A work ledger and lease monitor for long-running AI-agent runtimes",
            description="Send a token from `worklane token create` as `Authorization: Bearer`.",
            routes=routes,
        )
        openapi["components"]["schemas"]["Error"] = shapes.Error.model_json_schema()
        return openapi

    @app.get("/openapi.json", include_in_schema=False)
    def get_document(caller: AnyCaller) -> Response:
        return json_response(document())
