"""The application on the test's database, in this process or on a real port."""

from contextlib import ExitStack, closing
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from worklane.ledger.access.access_tokens import AccessTokens
from worklane.model.access import Scope
from worklane.web.app import create_app
from worklane.web.server import Server


@pytest.fixture
def issue_token(ledger):
    """Returns the secret. With no scopes named, the token has them all."""

    def issue(name, *scopes):
        return AccessTokens(ledger).issue(name, scopes or Scope)[1]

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
    any_port = replace(ledger.settings.server, listen=("127.0.0.1", 0))
    ledger.settings = replace(ledger.settings, server=any_port)
    with closing(Server(ledger)) as server:
        server.start()
        yield server.url
        server.stop()
