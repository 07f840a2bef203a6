import os
import re
from itertools import count
from pathlib import Path

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support.plans import Team, step
from worklane import Runs
from worklane.web.api.openapi import shapes

# WORKLANE_TEST_EXAMPLES=200 sends that many to each route, and as many bad ones, on each database.
THOROUGH = int(os.environ.get("WORKLANE_TEST_EXAMPLES", 0))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


@pytest.fixture
def document(client_for):
    return client_for("anyone", "work").get("/openapi.json").json()


def aim_at_plan(case, ledger, folder):
    """Gives the case a plan whose step is as its route needs it."""
    team = Team(ledger, folder, step("a", "tester", validator="orchestrator_approval"))
    verb, fitting = case.path.rpartition("/")[2], {"step_id": "a", "session_key": "chat"}
    if verb == "propose":
        fitting["token"] = team.start("a").lease.token
    if verb in ("approve", "reject", "policy"):
        team.claim_success("a")
    if verb == "policy":
        team.lead.reject(team.id, "a", "no")
    if verb == "resume":
        team.lead.pause(team.id)
    case.path_parameters["plan_id"] = team.id
    if isinstance(case.body, dict):
        case.body |= {k: v for k, v in fitting.items() if isinstance(case.body.get(k), str)}


@pytest.mark.parametrize(
    "database", ["sqlite", "postgres"] if THOROUGH else ["sqlite"], indirect=True
)
def test_generated_requests_meet_no_server_error_and_answers_fit_the_document(
    document, client, ledger, tmp_path
):
    client.app.state.stopping.set()  # so that no claim waits, and the stream ends
    schema = schemathesis.openapi.from_dict(document)
    succeeded, turns = set(), count(1)

    def send(case):
        # Random ids would all end at "not found", so most get a live lease.
        if "work_id" in (case.path_parameters or {}) and next(turns) % 5:
            lease = ledger.claim(ledger.create_work().work_id, owner="w")
            Runs(ledger).record(lease.work.work_id, "approval_requested")
            case.path_parameters["work_id"] = lease.work.work_id
            if isinstance(case.body, dict) and isinstance(case.body.get("token"), str):
                case.body["token"] = lease.token
        if "plan_id" in (case.path_parameters or {}) and next(turns) % 5:
            aim_at_plan(case, ledger, tmp_path)
        request = case.as_transport_kwargs(base_url=str(client.base_url))
        request["content"] = request.pop("data", None)
        request.pop("cookies", None)
        request["headers"].pop("Authorization", None)  # a made-up one would replace ours
        response = client.request(**request)
        case.validate_response(response, checks=CHECKS)
        if response.is_success:
            succeeded.add(case.operation.label)

    for found in schema.get_all_operations():
        for mode in GenerationMode if THOROUGH else [GenerationMode.POSITIVE]:
            strategy = found.ok().as_strategy(generation_mode=mode)
            quick = settings(max_examples=THOROUGH or 5, phases=[Phase.generate])
            quick(given(strategy)(send))()
    assert len(succeeded) > 30


class TestDocument:
    @pytest.fixture
    def database(self, sqlite):
        return sqlite

    def test_it_needs_a_token_and_refers_to_nothing_elsewhere(self, document, client_for):
        assert client_for().get("/openapi.json").status_code == 401
        assert "://" not in str(document)

    def test_the_manual_lists_every_route(self, document):
        manual = (Path(__file__).parents[3] / "docs/reference/http.md").read_text()
        routes = {
            (method.upper(), re.sub(r"\{\w+\}", "ID", path))
            for path, methods in document["paths"].items()
            for method in methods
        }
        assert set(re.findall(r"^\| `(GET|POST) (/v1[^`]*)`", manual, re.MULTILINE)) == routes

    def test_its_shapes_have_exactly_the_fields_of_the_answers(self, client, ledger):
        run = Runs(ledger).start("agent")
        Runs(ledger).record(run.work_id, "plan_locked")
        Runs(ledger).checkpoint(run.work_id)
        for path, shape in {
            "status": shapes.LedgerStatus,
            f"work/{run.work_id}/run": shapes.Run,
            f"work/{run.work_id}/events": shapes.EventPage,
            f"work/{run.work_id}/verify": shapes.Verification,
        }.items():
            shape.model_validate_json(client.get(f"/v1/{path}").text, extra="forbid")
