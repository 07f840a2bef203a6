"""Serves the dashboard for operators.

Its pages are rendered on the server. They need no build step, and load nothing from other sites.
"""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from worklane.web import errors
from worklane.web.dashboard import actions, output, pages, rendering, sign_in, step_actions
from worklane.web.dashboard.operations import bulk, failures, pauses, tasks, workers

_OPERATIONS = (failures, workers, tasks, pauses, bulk)


def install(app: FastAPI) -> None:
    for part in (sign_in, pages, output, actions, step_actions, *_OPERATIONS):
        app.include_router(part.router, include_in_schema=False)
    errors.render_under(app, "/", rendering.error_page)
    app.mount("/static", StaticFiles(directory=rendering.STATIC))
