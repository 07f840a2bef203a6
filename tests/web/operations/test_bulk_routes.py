"""The filters and the bulk actions, over HTTP and on the dashboard."""

import html
import re

import pytest

from tests.support.situations import failed, unknown
from worklane import NewWork
from worklane.ledger.views import browsing

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def signed_in(client_for, issue_token):
    def sign_in(*scopes):
        visitor = client_for()
        visitor.get("/sign-in", params={"token": issue_token("-".join(scopes), *scopes)})
        return visitor

    return sign_in


def listed(page):
    return re.findall(r'<li id="work-(wk_\w+)"', page.text)


def href(page, name):
    found = re.search(rf'<a id="{name}"[^>]* href="([^"]*)', page.text)
    return found and html.unescape(found[1])


def confirm(browser, page, **changed):
    address = html.unescape(re.search(r'id="confirm"[^>]* action="([^"]*)', page.text)[1])
    form = dict(re.findall(r'name="(csrf|shown)" value="([^"]*)', page.text))
    return browser.post(address, data=form | changed)


def test_the_api_and_the_dashboard_page_through_the_same_matches(
    ledger, clock, client, signed_in, monkeypatch
):
    monkeypatch.setattr(browsing, "PAGE", 2)
    browser, ids = (
        signed_in("read"),
        [w.work_id for w in ledger.create_many([NewWork(task="a&b")] * 5)],
    )
    for work_id in reversed(ids):
        clock.advance(0.1)
        ledger.claim(work_id, owner="needle").fail("bug")
    failed(ledger, task="other")
    for query, expected in {"task=a%26b": ids[::-1], "error_class=bug&since=1h": ids}.items():
        assert client.get(f"/v1/count?{query}").json() == {"count": 5}
        first = client.get(f"/v1/work?{query}&limit=3").json()
        rest = client.get(f"/v1/work?{query}&before={first['next']}").json()
        assert [item["work_id"] for item in first["items"] + rest["items"]] == expected
        for search in ("", "needle"):
            found, address = [], f"/work?{query}&key=&q={search}"
            while address:
                found += listed(page := browser.get(address))
                address = href(page, "older")
            assert found == expected
    assert ids[0] not in browser.get(f"/work?task=other&q={ids[0][3:]}").text


def test_the_api_acts_on_many_with_the_scope_operate(ledger, client_for):
    work_id, operator = failed(ledger, task="a"), client_for("ops", "operate")
    others = client_for("others", "read", "work", "ingest")
    assert [others.post(f"/v1/{act}?task=a").status_code for act in ("requeue", "cancel")] == [
        403
    ] * 2
    nothing = {"matched": 1, "changed": 0, "skipped": 0, "refused": 0, "reasons": {}}
    assert operator.post("/v1/requeue?task=a&dry_run=true").json() == nothing
    assert operator.post("/v1/requeue?task=a").json() == nothing | {"changed": 1}
    assert operator.post("/v1/cancel?task=a", json={"summary": "no"}).json()["changed"] == 1
    assert ledger.get(work_id).summary == "no"


@on_sqlite
def test_a_slip_never_widens_an_action(ledger, client, signed_in):
    work_id, browser = ledger.create_work(task="a").work_id, signed_in("read", "operate")
    form = dict(
        re.findall(r'name="(csrf|shown)" value="([^"]*)', browser.get("/all/cancel?task=a").text)
    )
    for query in ("", "task=", "task=a&status=", "task=a&kye=k", "task=a&q=b", "since=1s&since=1d"):
        assert client.post(f"/v1/cancel?{query}").status_code == 400, query
        assert browser.get(f"/all/cancel?{query}").status_code == 400, query
        assert browser.post(f"/all/cancel?{query}", data=form).status_code == 400, query
    assert client.post("/v1/cancel?task=a", json={"key": "k"}).status_code == 400
    assert ledger.get(work_id).status == "queued"
    for query in ("", "task=a&kye=k", "task=a&q=a", "task=none"):
        assert "act-on-all" not in browser.get(f"/work?{query}").text
    assert "ignores kye" in browser.get("/work?kye=k").text
    unclear = browser.get("/work?task=a&since=<soon>")
    assert unclear.status_code == 400 and 'value="&lt;soon&gt;"' in unclear.text


def test_the_dashboard_requeues_only_what_it_counted_and_only_once(ledger, clock, signed_in):
    browser, counted = signed_in("read", "operate"), failed(ledger, task="a")
    running = ledger.claim(ledger.create_work(task="a").work_id, owner="w")
    listing = browser.get("/work?task=a&status=failures&since=1m&key=")
    assert href(listing, "cancel-all") is None
    asking = browser.get(href(listing, "requeue-all"))
    assert "Requeue 1 item?" in asking.text
    clock.advance(120)
    running.fail("bug")
    assert "Requeued 1 item." in confirm(browser, asking).text
    ledger.claim(counted, owner="w").fail("bug")
    assert "Requeued 0 items." in confirm(browser, asking).text


@on_sqlite
def test_the_dashboard_asks_again_if_more_has_come_to_match(ledger, signed_in):
    browser, old = signed_in("read", "operate"), failed(ledger, task="a")
    ledger.create_work(task="a")
    asking = browser.get("/all/cancel?task=a")
    ledger.requeue(old)
    again = confirm(browser, asking, text="why")
    assert again.status_code == 409 and "Cancel 2 items?" in again.text and "why<" in again.text
    later = ledger.create_work(task="a").work_id
    assert "Cancelled 2 items." in confirm(browser, again, text="why").text
    assert (ledger.get(old).summary, ledger.get(later).status) == ("why", "queued")


@on_sqlite
def test_the_dashboard_needs_the_scope_and_its_own_form_and_lists_refusals(ledger, signed_in):
    ledger.cancel(work_id := unknown(ledger))
    reader, operator = signed_in("read"), signed_in("read", "operate")
    listing, asking = (
        reader.get("/work?status=cancelled"),
        operator.get("/all/requeue?status=cancelled"),
    )
    assert "act-on-all" not in listing.text
    assert 'name="shown"' not in reader.get("/all/requeue?status=cancelled").text
    own_csrf = re.search(r'name="csrf" value="(\w+)', listing.text)[1]
    assert confirm(reader, asking, csrf=own_csrf).status_code == 403
    assert confirm(operator, asking, csrf="other").status_code == 403
    assert confirm(operator, asking, shown="").status_code == 400
    refused = confirm(operator, asking)
    assert refused.status_code == 409 and work_id in refused.text and "is unknown" in refused.text


@on_sqlite
@pytest.mark.parametrize("route", ["count", "work", "failures"])
def test_a_time_zone_needs_no_escape_and_a_repeated_time_is_refused(client, route):
    assert client.get(f"/v1/{route}?since=2026-01-01T09:30:00+01:00").status_code == 200
    assert "2 times" in client.get(f"/v1/{route}?since=1h&since=2h").json()["message"]


@on_sqlite
@pytest.mark.parametrize("action", ["requeue", "cancel"])
def test_a_filter_in_the_body_is_sent_to_the_query(client, action):
    answer = client.post(f"/v1/{action}?source=manual", json={"task": "t"})
    assert answer.status_code == 400 and "task goes in the query" in answer.json()["message"]
