"""The application: its routes, behind its guards."""

from fastapi import FastAPI

from worklane.ledger.api import Ledger
from worklane.web import api, dashboard, gate


def create_app(ledger: Ledger) -> FastAPI:
    app = FastAPI(title="worklane", docs_url=None, redoc_url=None, openapi_url=None)
    app.state.ledger = ledger
    for part in (api, gate, dashboard):
        part.install(app)
    return app
