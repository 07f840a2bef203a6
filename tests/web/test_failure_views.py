"""Failures over HTTP, and on the dashboard."""

import html

import pytest

from tests.support.situations import failed, unknown
from worklane import Runs


@pytest.fixture
def broken(ledger):
    for _ in range(12):
        with pytest.raises(KeyError), ledger.track(task="in&voice") as lease:
            raise KeyError("<b>total")
    failed(ledger, task="other")
    return lease.work.work_id


@pytest.fixture
def browser(client_for, issue_token):
    browser = client_for()
    browser.get("/sign-in", params={"token": issue_token("ana", "read")})
    return browser


def test_a_reader_gets_groups_and_tracebacks(ledger, client_for, broken):
    reader = client_for("reader", "read")
    answer = reader.get("/v1/failures", params={"since": "1h", "limit": 1}).json()
    assert answer == {"items": [ledger.failures()[0].to_json()], "total": 13}
    assert reader.get("/v1/failures?task=other").json()["total"] == 1
    [traceback] = reader.get(f"/v1/work/{broken}/tracebacks").json()["items"]
    assert traceback == ledger.tracebacks(broken)[0].to_json()
    assert reader.get("/v1/failures?since=soon").status_code == 400
    assert client_for().get("/v1/failures").status_code == 401


def test_the_pages_give_exact_counts_links_and_the_traceback(browser, broken):
    for path in ("/", "/failures", "/failures?task=in%26voice&since=1h&error_class="):
        page = browser.get(path).text
        assert '<b class="tally">12</b>' in page and "<b>total" not in page
        assert "/work?task=in%26voice&error_class=unclassified&status=failed" in html.unescape(page)
    assert "No failures match" in browser.get("/failures?task=none").text
    assert "raise KeyError(&#34;&lt;b&gt;total" in browser.get(f"/work/{broken}").text


def test_the_pages_give_an_unknown_payments_key_and_commands(ledger, browser):
    work_id = unknown(ledger)
    for path in ("/", f"/work/{work_id}"):
        page = html.unescape(browser.get(path).text)
        assert f">{Runs(ledger).effects(work_id)[0].key}<" in page
        assert f">worklane resolve {work_id} 'pay#1' --happened --value null<" in page
