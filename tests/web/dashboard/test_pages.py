"""The dashboard without a browser, and so without JavaScript."""

import html
import re

import pytest
from fastapi.testclient import TestClient

from tests.support.situations import asking_two, failed, paying, unknown, unknown_outside, waiting
from worklane import NewWork, Runs
from worklane.adapters import Recorder
from worklane.durable import item_details
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.ledger.views import browsing, trends
from worklane.testing import drain, memory_ledger, sweep
from worklane.web.app import create_app

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture(scope="module")
def app():
    """Building one takes longer than most of these tests, so each lends it a ledger."""
    with memory_ledger() as ledger:
        return create_app(ledger)


@pytest.fixture
def visitor(app, ledger):
    app.state.ledger = ledger
    return TestClient(app, "http://127.0.0.1:8001")


@pytest.fixture
def operator(visitor, issue_token):
    visitor.get("/sign-in", params={"token": issue_token("ana", "read", "operate")})
    return visitor


def values_of(page, name):
    return [html.unescape(v) for v in re.findall(rf'name="{name}"[^>]* value="([^"]*)"', page.text)]


def act(client, page, chosen, **fields):
    """Press a button with every item of the page ticked."""
    form = {"csrf": values_of(page, "csrf")[0], "item": values_of(page, "item"), "act": chosen}
    return client.post("/acts", data=form | fields)


def listed(page, panel="work"):
    return re.findall(rf'<li id="{panel}-(wk_\w+)"', page.text)


def link(page, rel):
    found = re.search(rf'rel="{rel}" href="([^"#]*)', page.text)
    return found and html.unescape(found[1])


@on_sqlite
def test_the_link_signs_in_and_takes_the_token_out_of_the_address(visitor, issue_token):
    answer = visitor.get(f"/sign-in?token={issue_token('ana')}", follow_redirects=False)
    assert (answer.status_code, answer.headers["Location"]) == (303, "/")
    cookie = answer.headers["Set-Cookie"]
    assert cookie.startswith("worklane_8001=") and "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert "No work yet" in visitor.get("/").text
    assert visitor.get("http://127.0.0.1:8002/").status_code == 401


@on_sqlite
def test_the_form_returns_to_the_page_that_was_asked_for_and_to_no_other_site(visitor, issue_token):
    secret = issue_token("ana")
    (back,) = values_of(visitor.get("/work?status=failed"), "back")
    for asked, reached in ((back, "/work?status=failed"), ("//a.invalid", "/"), ("/\\a", "/")):
        form = {"token": f" {secret}\n", "back": asked}
        answer = visitor.post("/sign-in", data=form, follow_redirects=False)
        assert answer.headers["Location"] == reached


@on_sqlite
def test_nothing_is_shown_or_done_without_a_token_that_may_read(ledger, visitor, issue_token):
    work_id = waiting(ledger, "ask", "A private question")
    assert visitor.get("/sign-in?token=wrong").status_code == 401
    assert visitor.get(f"/sign-in?token={issue_token('ci', 'operate')}").status_code == 403
    answers = [visitor.get(path) for path in ("/", "/work", f"/work/{work_id}")]
    for answer in (*answers, visitor.post("/acts"), visitor.post("/sign-out")):
        assert answer.status_code == 401 and "private" not in answer.text


@on_sqlite
def test_revoking_the_token_ends_the_session(ledger, operator):
    assert operator.get("/").status_code == 200
    AccessTokens(ledger).revoke("ana")
    assert operator.get("/").status_code == 401


@on_sqlite
def test_signing_out_forgets_the_cookie(operator):
    assert operator.post("/sign-out").status_code == 403
    operator.post("/sign-out", data={"csrf": values_of(operator.get("/"), "csrf")[0]})
    assert operator.get("/").status_code == 401


@on_sqlite
def test_a_form_from_another_session_does_nothing(ledger, operator, issue_token):
    work_id = waiting(ledger, "ask")
    page = operator.get("/")
    operator.get(f"/sign-in?token={issue_token('other')}")
    for csrf in ({}, {"csrf": ""}, {"csrf": "é"}):
        assert act(operator, page, "approve", **csrf).status_code == 403
    assert ledger.get(work_id).waiting


@on_sqlite
def test_a_reader_is_shown_no_control_and_may_use_none(ledger, visitor, issue_token):
    work_id = waiting(ledger, "ask")
    visitor.get(f"/sign-in?token={issue_token('wall', 'read')}")
    for path in ("/", "/work", f"/work/{work_id}"):
        page = visitor.get(path)
        assert work_id in page.text and "/acts" not in page.text and "checkbox" not in page.text
    assert act(visitor, page, "cancel", item=f"{work_id}/0/", confirmed="yes").status_code == 403
    assert ledger.get(work_id).waiting


def test_the_overview_shows_what_needs_a_person(ledger, clock, operator):
    long_ago = failed(ledger)
    clock.advance("2d")
    old, lost = ledger.create_work(task="idle").work_id, unknown(ledger)
    waiting(ledger, "ask", "May I?")
    broken, done = failed(ledger), ledger.create_work().work_id
    ledger.claim(done, owner="agent").close_out("done")
    clock.advance("20m")
    silent = ledger.claim(ledger.create_work().work_id, owner="agent").work.work_id
    clock.advance("40s")
    page = operator.get("/")
    assert page.text.count('<li id="ask-') == 1 and "May I?" in page.text
    assert listed(page, "risk") == [silent] and listed(page, "ageing") == [old]
    assert re.findall(r'/work/(\w+)">Newest item', page.text) == [broken]
    assert '<b class="tally">1</b>' in page.text and long_ago not in page.text
    assert f'id="unknown-{lost}' in page.text and "Unmonitored" in page.text
    assert "1 done, 1 failed" in page.text and "&lt;1h: 1 queued, 2 needs a person" in page.text
    sweep(ledger)
    assert "Needs a worker" in operator.get("/").text
    ledger.cancel(old)
    assert "Healthy" in operator.get("/").text


@on_sqlite
def test_throughput_leaves_blank_the_time_that_it_did_not_read(ledger, clock, monkeypatch):
    monkeypatch.setattr(trends, "EVENTS_READ", 6)
    for _ in range(5):
        failed(ledger)
        clock.advance("20s")
    slots = ledger._store.read(trends.throughput).slots
    assert slots[0] is None and sum(slot["failed"] for slot in slots if slot) == 2


@on_sqlite
@pytest.mark.parametrize(
    ("chosen", "fields", "value"),
    [
        ("approve", {}, True),
        ("decline", {}, False),
        ("reply", {"text": "12\r\né"}, "12\né"),
        ("reply", {"text": '{"n": 12}', "json": "on"}, {"n": 12}),
    ],
)
def test_an_answer_is_recorded_in_the_tokens_name(ledger, operator, chosen, fields, value):
    work_id = waiting(ledger, "ask")
    assert "1 item." in act(operator, operator.get("/"), chosen, **fields).text
    reply = ledger.get(work_id).reply
    assert (reply.value, reply.actor) == (value, "ana")


@on_sqlite
def test_a_reply_that_is_not_json_comes_back_to_be_corrected(ledger, operator):
    work_id = waiting(ledger, "ask")
    answer = act(operator, operator.get("/"), "reply", text="{oops", json="on")
    assert answer.status_code == 400 and "{oops</textarea>" in answer.text
    assert ledger.get(work_id).waiting


def test_a_stale_page_cannot_answer_a_later_wait_on_the_same_reference(ledger, operator):
    work_id = waiting(ledger, "ask", "Refund 5?")
    stale = operator.get("/")
    ledger.reply("ask", False)
    ledger.claim(work_id, owner="agent").wait("user", "ask", message="Refund 5,000?")
    answer = act(operator, stale, "reply", text="go on then")
    assert answer.status_code == 409 and "moved on" in answer.text and "go on then" in answer.text
    assert ledger.get(work_id).waiting


def test_an_approval_goes_to_the_item_shown_and_not_the_longest_wait(ledger, operator):
    first, second = waiting(ledger, "shared"), waiting(ledger, "shared")
    act(operator, operator.get(f"/work/{second}"), "approve")
    assert [ledger.get(w).status for w in (first, second)] == ["waiting_user", "queued"]


@pytest.mark.parametrize("path", ["/", "/work/{}"])
def test_each_wait_of_a_handler_is_shown_and_answered_by_itself(ledger, operator, path):
    work_id = ledger.create_work(task="deal").work_id
    drain(asking_two(), ledger)
    page = operator.get(path.format(work_id))
    assert "Is it lawful?" in page.text and "Can we pay?" in page.text
    legal, finance = (
        next(item for item in values_of(page, "item") if ref in item)
        for ref in ("legal", "finance")
    )
    act(operator, page, "decline", item=finance)
    assert act(operator, page, "approve", item=finance).status_code == 409
    act(operator, page, "approve", item=legal)  # though the item is queued by now
    drain(asking_two(), ledger)
    assert ledger.result(work_id, timeout=1) == [True, False]


def test_an_outside_runs_unknown_effect_is_settled_like_a_handlers(ledger, operator):
    work_id = unknown_outside(ledger)
    page = operator.get("/")
    assert f'id="unknown-{work_id}' in page.text
    act(operator, page, "happened", confirmed="yes", text="ch_81")
    assert f'id="unknown-{work_id}' not in operator.get("/").text
    assert [step.state for step in Runs(ledger).effects(work_id)] == ["done"]


def test_a_hosts_wait_is_no_unknown_effect_whatever_its_reference(database, clock, operator):
    with Recorder(database.location, clock=clock) as recorder:
        recorder.on_control(1)
        recorder.on_started("control", 1)
        recorder.on_waiting("control", 1, ref="effect:review")
    page = operator.get("/")
    assert "effect:review" in page.text and 'id="unknown-' not in page.text


@on_sqlite
def test_an_approval_settles_no_unknown_effect_and_no_wait_on_a_system(ledger, operator):
    ids = [unknown(ledger), waiting(ledger, "build", kind="external")]
    assert "2 of 2 refused" in act(operator, operator.get("/work"), "approve", confirmed="y").text
    assert all(ledger.get(work_id).waiting for work_id in ids)


def test_a_verdict_settles_only_the_try_that_was_shown(ledger, operator):
    step = "pay/é & co"
    work_id = unknown(ledger, step)
    stale = operator.get("/")
    act(operator, stale, "not_happened", confirmed="yes")
    drain(paying(step), ledger)
    assert act(operator, stale, "not_happened", confirmed="yes").status_code == 409
    act(operator, operator.get("/"), "happened", confirmed="yes", text="ch_81")
    drain(paying(step), ledger)
    assert ledger.result(work_id, timeout=1) == "ch_81"


@on_sqlite
def test_a_bulk_act_asks_first_and_accounts_for_each_item(ledger, operator):
    live, ended = ledger.create_work().work_id, failed(ledger)
    question = act(operator, operator.get("/work"), "cancel")
    assert "Cancel 2 items?" in question.text and not ledger.get(live).finished
    outcome = act(operator, question, "cancel", confirmed="yes", text="not needed")
    assert "1 of 2 refused" in outcome.text and f"{ended} has ended as failed" in outcome.text
    last = ledger.events(live)[-1]
    assert (last.to_status, last.actor, last.message) == ("cancelled", "ana", "not needed")


@on_sqlite
def test_a_finished_parent_can_be_cancelled_while_a_child_lives(ledger, operator):
    parent = failed(ledger)
    child = ledger.create_work(parent_id=parent).work_id
    page = operator.get(f"/work/{parent}")
    assert "Cancel work" in page.text.partition('id="next"')[0]
    act(operator, page, "cancel", item=values_of(page, "item")[0], confirmed="yes")
    assert [ledger.get(each).status for each in (parent, child)] == ["failed", "cancelled"]
    assert "Cancel work" not in operator.get(f"/work/{parent}").text.partition('id="next"')[0]


def test_a_stale_requeue_does_not_run_again_what_has_since_succeeded(ledger, operator):
    work_id = failed(ledger)
    question = act(operator, operator.get("/work"), "requeue")
    act(operator, question, "requeue", confirmed="yes")
    ledger.claim(work_id, owner="agent").close_out("done")
    assert act(operator, question, "requeue", confirmed="yes").status_code == 409
    assert ledger.get(work_id).status == "done"


def test_the_list_filters_and_pages(ledger, operator):
    queued = [work.work_id for work in ledger.create_many([NewWork("control")] * 51)]
    broken = failed(ledger)
    assert listed(operator.get("/work?status=failures")) == [broken]
    first = operator.get("/work?source=control")
    second = operator.get(link(first, "next"))
    assert listed(first) + listed(second) == queued[::-1] and not link(second, "next")


@on_sqlite
def test_the_list_reads_a_status_as_people_spell_it(ledger, operator):
    asking, ended = waiting(ledger, "ask", "?"), ledger.cancel(ledger.create_work().work_id).work_id
    assert listed(operator.get("/work?status=canceled")) == [ended]
    page = operator.get("/work?status=waiting")
    assert listed(page) == [asking] and '<option value="waiting" selected>' in page.text


def test_a_search_reads_a_limited_number_of_items_but_finds_ids_anywhere(
    ledger, operator, monkeypatch
):
    monkeypatch.setattr(browsing, "SCANNED", 3)
    old = ledger.create_work("control", "c-7", payload={"text": "ÉCLAIR at 100%"}).work_id
    ledger.create_many([NewWork(payload="1000")] * 3)
    first = operator.get("/work", params={"q": "100% éclair"})
    assert "No match so far" in first.text
    assert listed(operator.get(link(first, "next"))) == [old]
    for name in ("c-7", old.upper()):
        assert listed(operator.get("/work", params={"q": name}), "exact") == [old]
    assert "No work matches" in operator.get("/work?q=c-7&status=done").text


@on_sqlite
def test_the_timeline_is_drawn_by_attempt_with_renewals_folded(ledger, clock, operator):
    work_id = ledger.create_work().work_id
    lease = ledger.claim(owner="agent")
    for _ in range(3):
        lease.renew()
    lease.release()
    ledger.claim(owner="agent").fail("network")
    clock.advance("10m")
    ledger.claim(owner="agent").close_out("done", result={"pages": 7})
    page = operator.get(f"/work/{work_id}").text
    assert re.findall("<h3>(.*)</h3>", page) == ["Attempt 1", "Attempt 2"]
    assert page.count("Lease renewed") == 1 and "3 times" in page and "Retrying: 10m" in page
    assert '"pages": 7' in html.unescape(page)


def test_long_histories_and_large_families_are_paged_whole(ledger, operator, monkeypatch):
    monkeypatch.setattr(item_details, "EVENTS", 4)
    parent = ledger.create_work().work_id
    children = ledger.create_many([NewWork(parent_id=parent)] * 51)
    for n in range(9):
        ledger.append_event(parent, "note", message=str(n))
    pages = [operator.get(f"/work/{parent}")]
    while earlier := link(pages[0], "prev"):
        pages.insert(0, operator.get(earlier))
    shown = [int(n) for page in pages for n in re.findall(r'id="event-(\d+)', page.text)]
    assert len(pages) == 3 and shown == [event.event_id for event in ledger.events(parent)]
    more = operator.get(link(pages[-1], "next"))
    assert listed(pages[-1], "children") + listed(more, "children") == [c.work_id for c in children]


def test_a_silent_outside_run_is_shown_as_resumable(ledger, clock, operator):
    runs = Runs(ledger)
    work_id = runs.start("agent", "Book the trip").work_id
    runs.record(work_id, "execution_requested", step="book", kind="payment", key="k")
    clock.advance("50s")
    sweep(ledger)
    page = operator.get(f"/work/{work_id}").text
    assert "checkpointed as interrupted" in page and "times out" not in page
    clock.advance("1m")
    sweep(ledger)
    page = operator.get(f"/work/{work_id}").text
    assert "it was interrupted" in page and "ckpt_" in page and 'id="effects"' in page
    assert "Write a reply" not in page


@on_sqlite
def test_bad_input_gets_a_page_that_says_why(operator):
    page = operator.get("/")
    for answer, status, said in (
        (operator.get("/work/wk_none"), 404, "wk_none"),
        (operator.get("/work?status=faild"), 400, "did you mean"),
        (operator.get("/work?before=-1"), 400, "Before cannot be"),
        (operator.get("/work?q=%00"), 400, "NUL"),
        (act(operator, page, "cancel"), 400, "Nothing is selected"),
        (act(operator, page, "cancel", item="x"), 400, "names no item"),
        (act(operator, page, "cancel", item=["x"] * 600), 400, "select fewer"),
        (act(operator, page, "cancel", item="wk_gone/0/", confirmed="y"), 409, "wk_gone"),
    ):
        assert (answer.status_code, said in answer.text, "<h1>" in answer.text) == (status, 1, 1)


@on_sqlite
def test_a_runs_page_tells_open_requests_from_declined_ones(operator, ledger):
    runs = Runs(ledger)
    work_id = runs.start("agent").work_id
    for step in "abc":
        runs.record(work_id, "approval_requested", step=step)
    ledger.decline(ledger.get(work_id).waiting_ref)
    page = operator.get(f"/work/{work_id}").text
    assert re.findall(r'class="mark (asked|declined)"', page) == ["declined", "asked", "asked"]
    assert ", and the approval of" in page
    assert "deadline_at" not in page
