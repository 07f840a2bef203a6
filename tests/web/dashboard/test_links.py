"""A count on one page links to the items that it counted."""

import html
import re

import pytest

from tests.support.finished import finish
from tests.support.situations import failed, waiting

NAMES = ("a", "a,b", "A", " a ", "a+b %41&status=done#é", "two\nlines\u202e", "7")
GROUP = r'class="tally">(\d+)</b>.*?href="([^"]*)"'
WIDER = "other groups of failures too"


@pytest.fixture
def reader(client_for, issue_token):
    visitor = client_for()
    visitor.get("/sign-in", params={"token": issue_token("bo", "read")})
    return visitor


def follow(reader, address):
    """How many items the list has, and whether it says that some are from other groups."""
    page = reader.get(html.unescape(address))
    assert page.status_code == 200 and 'id="ignored"' not in page.text
    return page.text.count('<li id="work-'), WIDER in page.text


def groups(reader, path):
    found = re.findall(GROUP, reader.get(path).text, re.DOTALL)
    return [(int(count), *follow(reader, address)) for count, address in found]


def test_each_group_and_each_count_of_a_task_lists_exactly_its_items(ledger, reader):
    for n, task in enumerate(NAMES):
        for _ in range(1 + n % 3):
            failed(ledger, task=task)
        for ending in ("timeout", "done", "cancelled"):
            finish(ledger, ending, task=task)
        waiting(ledger, f"ask-{n}", task=task)
        ledger.create_work(task=task)
    found = groups(reader, "/failures")
    assert len(found) == 2 * len(NAMES)
    assert found == [(count, count, False) for count, _, _ in found]
    counts = re.findall(r'href="(/work\?[^"]*status=[^"]*)">(\d+)<', reader.get("/tasks").text)
    assert len(counts) == 4 * len(NAMES)
    assert [follow(reader, address)[0] for address, _ in counts] == [int(n) for _, n in counts]


def test_a_groups_link_keeps_the_time_from_which_it_was_counted(ledger, clock, reader, issue_token):
    for later in ("23h", "2h", "1m"):
        failed(ledger, task="a")
        clock.advance(later)
    reader.get("/sign-in", params={"token": issue_token("later", "read")})
    for path, count in (("/failures", 3), ("/", 2), ("/failures?since=1h", 1)):
        assert groups(reader, path) == [(count, count, False)]


def test_a_list_says_so_when_no_filter_can_select_the_group_alone(ledger, reader):
    with pytest.raises(KeyError), ledger.track(task="a"):
        raise KeyError("here")
    with pytest.raises(KeyError), ledger.track(task="a"):
        raise KeyError("there")
    failed(ledger)
    assert groups(reader, "/failures") == [(1, 1, False), (1, 2, True), (1, 2, True)]
    failed(ledger, task="b")
    assert groups(reader, "/failures?error_class=validation") == [(1, 2, True), (1, 1, False)]


def test_failures_take_a_name_as_it_is_and_keep_the_form_after_a_bad_filter(ledger, reader):
    for task in ("a", " a ", " a "):
        failed(ledger, task=task)
    assert groups(reader, "/failures?task=+a+") == [(2, 2, False)]
    assert len(groups(reader, "/failures?task=+a+&task=a&error_class=validation,network")) == 2
    assert "ignores until" in reader.get("/failures?until=1h").text
    page = reader.get("/failures?task=a&since=soon")
    assert page.status_code == 400 and 'value="soon"' in page.text and "Since" in page.text


def test_an_item_links_to_its_keys_holder_its_task_and_its_children(ledger, reader):
    holder = ledger.create_work(task="a&b", key="k").work_id
    behind = ledger.create_work(key="k", parent_id=holder).work_id
    assert f'behind <a href="/work/{holder}">' in reader.get(f"/work/{behind}").text
    page = reader.get(f"/work/{holder}").text
    assert "<code>worklane worker</code>" in page
    lists = re.findall(r'href="(/work\?[^"]*)"', page)
    assert [follow(reader, address)[0] for address in lists] == [1, 1, 2]
