import html
import re

import pytest

from tests.support.plans import Team, step
from tests.support.situations import failed


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def operator(client_for, issue_token):
    visitor = client_for()
    visitor.get("/sign-in", params={"token": issue_token("ana", "read", "operate")})
    return visitor


def press(client, page, act, **typed):
    """Send the first form of the page that has this button."""
    forms = re.findall(r'action="/acts/pause">(.*?)</form>', page.text, re.DOTALL)
    form = next(form for form in forms if f">{act.capitalize()}" in form)
    fields = {n: html.unescape(v) for n, v in re.findall(r'name="(\w+)" value="([^"]*)"', form)}
    return client.post("/acts/pause", data=fields | typed)


def test_a_task_is_paused_from_an_item_and_unpaused_from_the_overview(operator, ledger):
    name = "<b>100%41 \u202e&"
    work = ledger.create_work(task=name)
    page = press(operator, operator.get(f"/work/{work.work_id}"), "pause")
    assert "is paused" in page.text and [p.task for p in ledger.status().pauses] == [name]
    page = operator.get("/")
    assert (
        "holds back 1 item<" in page.text
        and "paused by ana" in page.text
        and "<b>100" not in page.text
    )
    assert "Unpaused 1 task." in press(operator, page, "unpause").text
    assert ledger.status().pauses == ()


def test_a_misspelt_name_gets_the_nearest_one_and_a_way_back(operator, ledger):
    ledger.create_work(task="invoice")
    page = press(operator, operator.get("/"), "pause", kind="task", name="invoce")
    assert "did you mean 'invoice'?" in html.unescape(page.text)
    press(operator, page, "unpause")
    press(operator, operator.get("/"), "pause", kind="source", name=" Control ")
    assert [str(pause) for pause in ledger.status().pauses] == ["source control"]


def test_a_reader_sees_a_pause_but_no_button(client_for, issue_token, ledger):
    ledger.pause(source="manual")
    page = client_for().get("/sign-in", params={"token": issue_token("bo", "read")}).text
    assert 'id="pauses"' in page and "/acts/pause" not in page


@pytest.mark.parametrize("path", ["/tasks", "/failures", "/"])
def test_a_task_is_paused_and_unpaused_where_its_failures_show(
    operator, client_for, issue_token, ledger, path
):
    failed(ledger, task="a, b\n")
    page = press(operator, operator.get(path), "pause")
    assert page.url.path == path and [p.task for p in ledger.status().pauses] == ["a, b\n"]
    reader = client_for()
    reader.get("/sign-in", params={"token": issue_token("bo", "read")})
    assert "mark paused" in (seen := reader.get(path).text) and "/acts/pause" not in seen
    press(operator, page, "unpause")
    assert ledger.status().pauses == ()


def test_a_plans_page_gives_it_one_status(operator, ledger, tmp_path):
    page = operator.get(
        f"/work/{Team(ledger, tmp_path, step('a', validator='orchestrator_approval')).id}"
    ).text
    assert 'class="badge mark running">Running<' in page and "Waiting" not in page
