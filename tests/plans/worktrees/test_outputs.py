"""A completed plan's patches, as the servers give them."""

from pathlib import Path

import anyio
import pytest
from fastapi.testclient import TestClient
from mcp import Client

from tests.support.plans import step
from tests.support.repositories import repository, write
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.mcp import server
from worklane.mcp.agent import Agent
from worklane.model.access import Scope
from worklane.plans.snapshot import Role
from worklane.web.api.openapi import shapes
from worklane.web.app import create_app


@pytest.fixture
def workspace(tmp_path):
    return repository(tmp_path / "workspace", {"f": ""})


@pytest.fixture
def ledger(open_ledger, allowed):
    return open_ledger({"plans": {**allowed, "isolation": True}})


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_http_and_mcp_give_the_outputs_once_the_plan_has_completed(ledger, team):
    changed = {"type": "file_changed", "target": "*"}
    t = team(step("last", needs=["first"], validator=changed), step("first", validator=changed))
    for id in ("first", "last"):
        assert t.plan.to_json()["outputs"] == []
        started = t.start(id)
        write(Path(started.folder), {"f": id})
        plan = t.propose(started)
    patches = [plan.step("first").patch, plan.step("last").patch]

    async def over_mcp():
        async with Client(server.build(Agent(ledger, "lead", Role.ORCHESTRATOR))) as client:
            return (await client.call_tool("run_read", {"plan_id": t.id})).structured_content

    assert anyio.run(over_mcp)["outputs"] == patches
    headers = {"Authorization": f"Bearer {AccessTokens(ledger).issue('ci', [Scope.READ])[1]}"}
    with TestClient(create_app(ledger), "http://127.0.0.1", headers=headers) as client:
        answer = client.get(f"/v1/plans/{t.id}")
        assert shapes.Plan.model_validate_json(answer.text, extra="forbid").outputs == tuple(
            patches
        )
        assert client.get("/v1/plans").json()["items"][0]["outputs"] == patches
