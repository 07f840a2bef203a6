"""Serves the `/v1` API, with one module for each resource."""

from fastapi import FastAPI

from worklane.ledger.watching.subscriptions import Subscriptions
from worklane.web.api import (
    budgets,
    claims,
    endings,
    history,
    ingress,
    messages,
    plans,
    runs,
    status,
    stream,
    waits,
    work,
)
from worklane.web.api.openapi import document
from worklane.web.api.operations import bulk, failures, pauses, tasks, workers

# In the order of the OpenAPI document.
_RESOURCES = (
    work, ingress, claims, waits, messages, budgets, endings, history, stream, runs, plans, status,
    failures, workers, tasks, pauses, bulk,
)  # fmt: skip


def install(app: FastAPI) -> None:
    app.state.subscriptions = Subscriptions(app.state.ledger, app.state.stopping)
    for resource in _RESOURCES:
        app.include_router(
            resource.router,
            prefix="/v1",
            tags=[resource.__name__.rpartition(".")[2]],
            responses=document.ERRORS,
            generate_unique_id_function=lambda route: route.name,
        )
    document.install(app)
