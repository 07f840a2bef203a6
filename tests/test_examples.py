import os
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from examples import scripted_model
from tests.docs.pages import ROOT, blocks
from tests.support.processes import program
from worklane import Ledger
from worklane.testing import drain, memory_ledger

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path):
    """Runs an example, and returns the lines that it printed and the items that it left."""

    def run_example(name):
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        ran = subprocess.run(
            [sys.executable if name.endswith(".py") else "sh", EXAMPLES / name],
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
        with Ledger(tmp_path / "example.db") as ledger:
            return ran.stdout.splitlines(), ledger.list_work()

    return run_example


def test_track_records_a_success_and_an_exception(run):
    lines, items = run("track.py")
    assert {w.task: w.status for w in items} == {"check-disk": "done", "read-port": "failed"}
    assert lines[1].startswith("read-port failed - ValueError")


def test_claim_loop_retries_a_rate_limit_and_not_a_validation_error(run):
    lines, _ = run("claim_loop.py")
    assert sorted(lines) == [
        "missing, attempt 1: failed",
        "news, attempt 1: retry_scheduled",
        "news, attempt 2: done",
    ]


def test_wait_for_a_human_goes_on_with_the_reply_in_the_same_attempt(run):
    lines, [work] = run("wait_for_a_human.py")
    assert lines == ["waiting_user", "done"]
    assert (work.summary, work.attempt) == ("refunded", 1)


def test_async_workers_keep_each_chat_in_order(run):
    lines, items = run("async_workers.py")
    for chat in ("chat-1", "chat-2"):
        said = [line.split()[1] for line in lines if line.startswith(chat)]
        assert said == ["first", "second", "third"]
    assert [work.status for work in items] == ["done"] * 7


def test_ingress_tells_new_work_from_repeats_and_replies(run):
    lines, items = run("ingress.py")
    outcomes = [line.split()[-1] for line in lines]
    assert outcomes == ["created", "duplicate", "reply", "created", "created", "created"]
    assert len(items) == 4


def test_shell_script_runs_one_item_and_claims_another(run):
    program("jq")
    lines, items = run("shell.sh")
    assert "hello" in lines
    assert {work.task: work.status for work in items} == {"greet": "done", "count-words": "done"}
    assert "3 words" in [work.summary for work in items]


@pytest.fixture
def models(monkeypatch):
    """The scripted models that have started, in order. Their streams do not pause."""
    started, start = [], scripted_model.ScriptedModel

    def start_and_keep(**_):
        started.append(start())
        return started[-1]

    monkeypatch.setattr(scripted_model, "ScriptedModel", start_and_keep)
    monkeypatch.setitem(sys.modules, "scripted_model", scripted_model)
    yield started
    for model in started:
        model.shutdown()
        model.server_close()


def chat_with_support(*messages, approve=True):
    """Send each message, answer any request for approval, and return the agent's replies."""
    agent = runpy.run_path(EXAMPLES / "support_agent.py")
    with memory_ledger() as ledger:
        for message in messages:
            work_id = agent["support"].send(ledger, "ada", message).work_id
            drain(agent["app"], ledger)
            if ledger.get(work_id).waiting_ref == "refund:ada:7":
                ledger.reply("refund:ada:7", approve)
                drain(agent["app"], ledger)
        return "".join(each.value for each in ledger.stream(work_id))


def test_the_support_agent_does_not_pay_a_declined_refund(models, capsys):
    replies = chat_with_support("Hello", "Refund order 7", approve=False)
    assert replies.endswith("my colleague has declined the refund.")
    assert "PAID" not in capsys.readouterr().out


def test_the_support_agent_sends_back_replayed_replies_as_the_model_gave_them(models):
    chat_with_support("Where is order 7?", "Refund it")
    chats = [request["messages"] for request in models[0].requests]
    assert [len(chat) for chat in chats] == [1, 3, 5, 7]
    assert all(chat == chats[-1][: len(chat)] for chat in chats)
    call = {"type": "tool_use", "id": "call_1", "name": "look_up", "input": {"order": 7}}
    assert chats[-1][1]["content"] == [{"type": "text", "text": "Let me look that up."}, call]


def test_the_support_agent_leaves_its_script_only_when_it_is_given_a_model(models, monkeypatch):
    provider = scripted_model.ScriptedModel()
    monkeypatch.setenv("ANTHROPIC_API_KEY", "key")
    for name in ("ANTHROPIC_BASE_URL", "http_proxy", "all_proxy"):
        monkeypatch.setenv(name, provider.url)
    monkeypatch.setenv("no_proxy", "")
    assert (chat_with_support("Thanks"), provider.requests) == ("You are welcome!", [])

    monkeypatch.setenv("WORKLANE_EXAMPLE_MODEL", "large")
    chat_with_support("Thanks")
    assert [request["model"] for request in provider.requests] == ["large"]


def test_the_tutorial_quotes_the_support_agent_as_it_is():
    quoted = [b.code for b in blocks(ROOT / "docs/tutorial.md") if b.language == "python"]
    assert quoted and all(code in (EXAMPLES / "support_agent.py").read_text() for code in quoted)


def test_the_langgraph_agent_pays_nothing_if_the_refund_is_declined(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "scripted_model", scripted_model)
    monkeypatch.setenv("no_proxy", "*")
    app = runpy.run_path(EXAMPLES / "langgraph_agent.py")["app"]
    with memory_ledger() as ledger:
        work_id = ledger.create_work(task="support", payload="Refund order 81").work_id
        drain(app, ledger)
        ledger.decline("refund:81")
        drain(app, ledger)
        assert "declined the refund" in ledger.get(work_id).result
        assert ledger.spending(work_id).tokens == 2_000
    assert "PAID" not in capsys.readouterr().out


def test_every_example_is_listed_and_has_a_test():
    tests = "".join(test.read_text() for test in Path(__file__).parent.rglob("test_*.py"))
    for example in (path for end in ("py", "sh", "mjs") for path in EXAMPLES.glob(f"*.{end}")):
        assert f"({example.name})" in (EXAMPLES / "README.md").read_text()
        assert f'"{example.name}"' in tests or f"from examples.{example.stem} import" in tests
