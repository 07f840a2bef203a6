"""Plans on the dashboard, without a browser."""

import re

import pytest

from tests.support.plans import Team, exists, step
from tests.web.dashboard.test_pages import values_of
from worklane.web.dashboard import graph

APPROVAL = "orchestrator_approval"
on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def ledger(open_ledger, tmp_path):
    return open_ledger({"plans": {"workspaces": [str(tmp_path)], "max_retries": 1}})


@pytest.fixture
def team(ledger, tmp_path):
    return lambda *steps, **options: Team(ledger, tmp_path, *steps, **options)


@pytest.fixture
def sign_in(client_for, issue_token):
    def visit(name, *scopes):
        browser = client_for()
        browser.get("/sign-in", params={"token": issue_token(name, "read", *scopes)})
        return browser

    return visit


@pytest.fixture
def ana(sign_in):
    return sign_in("ana", "operate")


def buttons(page):
    return values_of(page, "act")


def press(browser, page, act, reason=None, to="/acts/step", which=-1):
    form = {"csrf": values_of(page, "csrf")[0], "item": values_of(page, "item")[which], "act": act}
    return browser.post(
        to, data=form | ({} if reason is None else {"text": reason, "confirmed": 1})
    )


def test_the_overview_approves_a_step_and_the_criteria_follow(team, ana, tmp_path):
    t = team(step("a", validator=APPROVAL), criteria=[exists("made")])
    assert buttons(ana.get("/")) == []
    t.claim_success("a")
    (tmp_path / "made").touch()
    page = ana.get("/")
    assert buttons(page) == ["reject", "approve"] and "<title>(1) " in page.text
    assert "Nothing waits for you" in press(ana, page, "approve").text
    assert t.plan.status == "completed"
    assert [e.actor for e in t.lead.journal(t.id) if "passed" in e.event_type] == ["ana"]


def test_a_failed_step_is_retried_up_to_its_limit_and_then_skipped_with_a_reason(team, ana):
    t = team(step("a"))
    t.claim_success("a")
    page = ana.get("/")
    assert buttons(page) == ["abort", "skip", "retry"]
    asked = press(ana, page, "retry")
    assert "retry 1 of 1" in asked.text
    assert press(ana, asked, "retry", " ").status_code == 400 and t.plan.step("a").awaits_policy
    press(ana, asked, "retry", "once more")
    t.claim_success("a")
    page = ana.get(f"/work/{t.item('a').work_id}")
    assert buttons(page) == ["abort", "skip"] and f'href="/work/{t.id}#' in page.text
    press(ana, page, "skip", "not needed")
    assert (t.plan.status, t.plan.step("a").reason) == ("completed", "not needed")


@on_sqlite
def test_an_approval_cannot_land_on_a_later_proposal(team, ana):
    t = team(step("a", validator=APPROVAL))
    t.claim_success("a")
    stale = ana.get("/")
    press(ana, stale, "reject", "too vague")
    t.decide("a", "retry")
    t.claim_success("a")
    assert "has moved on" in press(ana, stale, "approve").text
    assert t.plan.step("a").awaits_approval


@on_sqlite
def test_an_escalation_takes_a_reply_or_a_decision_but_no_bare_approval(team, ana, ledger):
    t = team(step("a"))
    ledger.cancel(t.item("a").work_id)
    assert "was interrupted" in ana.get("/").text
    t.decide("a", "escalate")
    page = ana.get("/")
    assert buttons(page) == ["reply", "abort", "skip", "retry"]
    assert press(ana, page, "approve", to="/acts", which=0).status_code == 409
    page = press(ana, page, "reply", "give up", to="/acts", which=0)
    assert t.plan.answer == "give up"
    press(ana, page, "abort", "as agreed")
    assert "as agreed" in t.plan.reason and buttons(ana.get(f"/work/{t.id}")) == []


@on_sqlite
def test_a_question_from_a_steps_owner_is_an_ordinary_approval(team, ana):
    t = team(step("a"))
    t.start("a").lease.wait("user", "may-i")
    press(ana, ana.get("/"), "approve", to="/acts")
    assert t.item("a").reply.value is True and t.plan.step("a").status == "in_progress"


@on_sqlite
def test_no_form_lets_an_executor_decide_or_a_generic_act_get_round_the_plan(team, ana, sign_in):
    t = team(step("a", validator=APPROVAL), step("b"))
    t.claim_success("a")
    t.claim_success("b")
    ann, before = sign_in("ann", "work"), t.plan
    assert buttons(ann.get("/")) == buttons(ann.get(f"/work/{t.id}")) == []
    for item in values_of(ana.get(f"/work/{t.id}"), "item"):
        for browser, to, acts, status in (
            (ann, "/acts/step", ("approve", "retry", "skip", "abort"), 403),
            (ann, "/acts", ("approve", "reply", "requeue"), 403),
            (ana, "/acts", ("approve", "decline", "reply", "requeue"), 409),
        ):
            form = {"csrf": values_of(browser.get("/"), "csrf")[0], "text": "x", "confirmed": 1}
            for act in acts:
                assert (
                    browser.post(to, data=form | {"item": item, "act": act}).status_code == status
                )
    assert t.plan == before


@on_sqlite
def test_the_graph_is_by_depth_and_draws_no_dependency_that_others_imply(team, ana):
    t = team(step("d", needs="abc"), step("b", needs="a"), step("a"), step("c"))
    drawn = graph.layout(t.plan.steps)
    assert [[node.step.id for node in stage] for stage in drawn.stages] == [
        ["a", "c"],
        ["b"],
        ["d"],
    ]
    assert len(drawn.edges) == 3
    linked = re.findall(r'class="name" href="/work/(\w+)"', ana.get(f"/work/{t.id}").text)
    assert linked == [t.item(id).work_id for id in "acbd"]
