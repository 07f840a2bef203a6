"""Builds the FastAPI application from the API, the Zehrava Gate routes and the dashboard."""

import threading

from fastapi import FastAPI

from worklane.ledger.api import Ledger
from worklane.web import api, dashboard, errors
from worklane.web.gate import routes
from worklane.web.guards import Guards
from worklane.web.tracing import TraceHeaders


def create_app(ledger: Ledger) -> FastAPI:
    app = FastAPI(title="worklane", docs_url=None, redoc_url=None, openapi_url=None)
    app.state.ledger = ledger
    app.state.stopping = threading.Event()  # once set, streams and long-polls end
    for part in (errors, api, routes, dashboard):
        part.install(app)
    app.add_middleware(TraceHeaders)
    app.add_middleware(Guards)
    return app
