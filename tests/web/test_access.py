"""Every route of the application, called with every token that must not open it."""

import re

import pytest
from fastapi.routing import iter_route_contexts
from fastapi.testclient import TestClient

from worklane import Runs
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.model.access import Scope
from worklane.store.work import events
from worklane.web.app import create_app

PUBLIC = {"/sign-in", "/static"}


def scopes_for(method, route):
    """Those that may open it. `/v1` is held to its documentation."""
    if route.path == "/openapi.json":
        return list(Scope)
    if route.path.startswith("/v1/"):
        stated = (route.endpoint.__doc__ or "").partition("Scope:")[2]
        return re.findall(f"`({'|'.join(Scope)})`", stated)
    if route.path.startswith("/internal/"):
        return ["work", "read"] if method == "GET" or route.path.endswith("/verify") else ["work"]
    return ["read"] if method == "GET" or route.path == "/sign-out" else ["operate"]


class Walk:
    def __init__(self, ledger, client):
        self._client, self._run_id = client, Runs(ledger).start("agent").work_id
        self.routes = [
            (method, route)
            for route in iter_route_contexts(client.app.routes)
            if route.path not in PUBLIC
            for method in route.methods
        ]

    def sign_in(self, secret):
        [self._cookie] = self._client.get(f"/sign-in?token={secret}").cookies

    def status(self, method, route, secret):
        """The token goes as a bearer and as a cookie, and a form gets its real CSRF field."""
        self._client.cookies.clear()
        path, body = re.sub(r"\{.*?\}", self._run_id, route.path), {"json": {}}
        headers = {"Authorization": f"Bearer {secret}", "Cookie": f"{self._cookie}={secret}"}
        headers = headers if secret else {}
        if method != "GET" and not route.path.startswith(("/v1/", "/internal/")):
            page = self._client.get("/", headers=headers).text
            body = {"data": {"csrf": re.findall(r'name="csrf" value="(.*?)"', page)[:1]}}
        return self._client.request(method, path, headers=headers, **body).status_code


@pytest.fixture
def walk(ledger, issue_token):
    app = create_app(ledger)
    app.state.stopping.set()  # so that the event stream ends
    with TestClient(app, "http://127.0.0.1", follow_redirects=False) as client:
        walk = Walk(ledger, client)
        walk.sign_in(issue_token("signed-in"))
        yield walk


def test_no_route_opens_to_a_missing_unknown_or_revoked_token(walk, ledger, issue_token):
    revoked = issue_token("former")
    assert walk.status(*walk.routes[0], revoked) != 401
    AccessTokens(ledger).revoke("former")
    before = ledger._store.read(events.end)
    for method, route in walk.routes:
        for secret in (None, "wlt_unknown", revoked):
            assert walk.status(method, route, secret) == 401, (method, route.path)
    assert ledger._store.read(events.end) == before


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_every_route_refuses_each_wrong_scope_and_takes_its_own(walk, issue_token):
    secrets = {}

    def status(method, route, *scopes):
        if scopes not in secrets:
            secrets[scopes] = issue_token("+".join(scopes), *scopes)
        return walk.status(method, route, secrets[scopes])

    for method, route in walk.routes:
        right = scopes_for(method, route)
        assert right, f"{route.path} states no scope"
        wrong = [scope for scope in Scope if scope not in right]
        for scopes in filter(None, (*zip(wrong), wrong)):
            assert status(method, route, *scopes) == 403, (method, route.path, scopes)
        enough = [*right, "read"] if route.path.startswith(("/acts", "/all/")) else right
        assert status(method, route, *enough) not in (401, 403), (method, route.path)


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_cookie_alone_opens_no_route_meant_for_programs(client_for, issue_token):
    browser = client_for()
    assert browser.get(f"/sign-in?token={issue_token('person')}").status_code == 200
    assert browser.post("/v1/work", json={}).status_code == 401
    assert browser.post("/internal/runs/start", json={"agentId": "a"}).status_code == 401
