import html
import re
from urllib.parse import parse_qs, urlsplit

from tests.support.finished import finish

TASK = "<b>a&status=done #é"


def test_the_route_gives_a_reader_what_python_gives(ledger, client_for):
    finish(ledger, "failed", task=TASK)
    reader = client_for("ci", "read")
    listed = [each.to_json() for each in ledger.tasks(window="1h")]
    assert reader.get("/v1/tasks?window=1h").json() == {"items": listed}
    assert "1m to 1h" in reader.get("/v1/tasks?window=2h").json()["message"]
    assert client_for().get("/v1/tasks").status_code == 401


def test_the_page_links_each_task_and_count_to_its_items(ledger, client_for, issue_token):
    browser = client_for()
    assert browser.get("/tasks").status_code == 401
    browser.get("/sign-in", params={"token": issue_token("ana", "read")})
    assert "No item has a task" in browser.get("/tasks").text
    for ending in ("failed", "timeout"):
        finish(ledger, ending, task=TASK)
    page = browser.get("/tasks?window=all").text
    links = [html.unescape(link) for link in re.findall(r'href="(/work\?[^"]*)"', page)]
    assert [parse_qs(urlsplit(link).query) for link in links] == [
        {"task": [TASK]},
        {"task": [TASK], "status": ["failed,timeout"]},
    ]
    assert TASK not in page and 'href="/tasks?window=1h"' in page
