import re

import pytest

from tests.support.emitting import cut_off_once
from worklane.web.dashboard import output


@pytest.fixture
def section(client_for, issue_token):
    """The text of the output on an item's page, a line for each element."""
    browser = client_for()
    browser.get(f"/sign-in?token={issue_token('viewer', 'read')}")

    def read(work_id):
        alone = browser.get(f"/work/{work_id}/output").raise_for_status().text.strip()
        assert alone in browser.get(f"/work/{work_id}").text
        return [text.strip() for text in re.split("<.*?>", alone) if text.strip()]

    return read


def test_each_try_is_a_passage_and_one_that_was_cut_off_says_so(section, ledger):
    assert section(cut_off_once(ledger, "<b>\x1b")) == [
        "Output", "{&#34;stage&#34;: 1}", "think#1, try 1: cut off", "Hel",
        "think#1, try 2", "&lt;b&gt;\\x1b", "Bye",
    ]  # fmt: skip
    assert section(ledger.create_work().work_id) == []


@pytest.mark.parametrize("text", [["x" * 500_000], ["x"] * 50])
def test_only_the_end_of_a_long_output_is_shown(section, ledger, monkeypatch, text):
    monkeypatch.setattr(output, "_VALUES", 20)
    shown = section(cut_off_once(ledger, text))
    assert "Bye" in shown and "Hel" not in shown and "prints all of it." in shown
    assert len("".join(shown)) < 40_000
