"""Every example runs, unless its marker says why it cannot."""

import os
import shutil
import sysconfig

import pytest

from tests.docs.pages import PAGES, README, ROOT, Block, blocks, name
from tests.docs.reader import RUNNABLE, Reader
from worklane import Ledger

TUTORIAL = ROOT / "docs/tutorial.md"
WITH_THEIR_OWN_TEST = (
    README,
    TUTORIAL,
    ROOT / "deploy/agent-instructions.md",  # test_the_agents_instructions_run_as_written
)
OTHERS = [
    page
    for page in PAGES
    if page not in WITH_THEIR_OWN_TEST
    and any(block.language in RUNNABLE and not block.not_run for block in blocks(page))
]


@pytest.fixture
def reader(tmp_path, monkeypatch, spawn):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME")
    monkeypatch.delenv("XDG_STATE_HOME")
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # a plan's validator starts pytest
    return Reader(tmp_path, spawn)


@pytest.mark.parametrize("page", OTHERS, ids=name)
def test_a_page_does_what_it_says(page, reader, tmp_path):
    for script in [*page.parent.glob("*.py"), *(ROOT / "examples").glob("*.py")]:
        shutil.copy(script, tmp_path)
    reader.follow(blocks(page))


def test_the_readmes_handler_is_killed_and_pays_once_each_time_on_the_default_ledger(reader):
    for _ in range(2):
        printed = reader.follow(blocks(README))
        assert (printed.count("paid order 81"), printed.count("emailed about order 81")) == (1, 1)
    with Ledger() as ledger:
        assert [(work.status, work.attempt) for work in ledger.list_work()] == [("done", 2)] * 2


def test_the_tutorial_pays_once(reader, tmp_path):
    for script in ("support_agent.py", "scripted_model.py"):
        shutil.copy(ROOT / "examples" / script, tmp_path)
    printed = reader.follow(blocks(TUTORIAL))
    assert printed.count("PAID") == 1 and "unknown" in printed
    with Ledger() as ledger:
        assert [(work.status, work.attempt) for work in ledger.list_work()] == [("done", 2)]


@pytest.mark.parametrize(
    "page",
    [
        [("sh", "false\ntrue\n")],
        [("sh", "false | cat\n")],
        [("sh", "true  # exit status 4\n")],
        [("python", "assert False\n")],
        [("sql", "SELECT * FROM nowhere;\n")],
        [("sh", "echo one; echo two\n"), ("output", "two\none\n")],
        [("sh", "echo undone\n"), ("output", "done\n")],
    ],
)
def test_a_wrong_example_fails(page, reader):
    with pytest.raises(AssertionError):
        reader.follow([Block(language, code, None) for language, code in page])
