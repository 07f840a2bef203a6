"""The application on the test's database, in this process or on a real port."""

import socket
import threading
from contextlib import ExitStack

import pytest
import uvicorn
from fastapi.testclient import TestClient

from worklane.ledger import access
from worklane.model.access import Scope
from worklane.web.app import create_app


@pytest.fixture
def issue_token(ledger):
    """Returns the secret. With no scopes named, the token has them all."""

    def issue(name, *scopes):
        return ledger._store.write(lambda tx: access.issue(tx, name, scopes or Scope))[1]

    return issue


@pytest.fixture
def client_for(ledger, issue_token):
    """`client_for("ci", "read")` sends a new token of that name and scope; `client_for()`, none."""
    app = create_app(ledger)
    with ExitStack() as clients:

        def connect(name=None, *scopes):
            headers = {"Authorization": f"Bearer {issue_token(name, *scopes)}"} if name else {}
            return clients.enter_context(TestClient(app, "http://127.0.0.1", headers=headers))

        yield connect


@pytest.fixture
def client(client_for):
    return client_for("tester")


@pytest.fixture
def url(ledger):
    """The address of a real server, in a thread."""
    config = uvicorn.Config(create_app(ledger), log_level="warning", timeout_graceful_shutdown=1)
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()
