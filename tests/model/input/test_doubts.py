import pytest

from worklane import App, LeaseLost, Settings
from worklane.model.input import doubts


@pytest.fixture
def warnings():
    with doubts.sent_to((found := []).append):
        yield found


@pytest.mark.parametrize("name", [" refund ", "refund\r", "\u00a0refund", "\ufeffrefund"])
def test_a_name_with_an_invisible_end_is_stored_as_given_with_a_warning(ledger, warnings, name):
    assert ledger.create_work(task=name).task == name
    [warning] = warnings
    assert warning.startswith(f"task {name!r} ") and warning.endswith("does not match 'refund'")


def test_every_name_that_must_match_another_is_checked(ledger, warnings):
    ledger.create_work("scheduler", "a ", "b ", task="c ", key="d ")
    ledger.claim(owner="e ", incarnation="f ", task="c ").wait("user", "g ")
    ledger.reply("h ", reply_id="i ")
    App().task(name="j ")(lambda ctx, payload: None)
    Settings.from_table({"schedule": [{"name": "n", "every": "1h", "task": "k "}]})
    assert {warning[-2] for warning in warnings} == set("abcdefghijk")


def test_inner_spaces_and_lease_tokens_get_no_warning(ledger, warnings):
    ledger.create_work(task="send the report")
    lease = ledger.claim(owner="agent 1")
    with pytest.raises(LeaseLost):
        ledger.renew(lease.work.work_id, token=f"{lease.token} ")
    assert warnings == []


def test_a_loop_logs_its_warning_once(ledger, database, caplog):
    for _ in range(3):
        ledger.claim(owner=f"poller of {database.kind} ")
    assert [(record.name, record.levelname) for record in caplog.records] == [
        ("worklane", "WARNING")
    ]


FIELDS = ("run_id", "endpoint", "text", "command", "task", "priority", "key", "delay", "payload")
NEAR = "taks atsk tsk tasks prority priorety riority paylaod runId end_point comand dealy kye txt"
FAR = "tags test talk mask ask next relay day user_id turn_id task_id comment type ts host k _"


@pytest.mark.parametrize("written", NEAR.split() + FAR.split())
def test_only_a_near_miss_of_a_field_gets_a_warning(warnings, written):
    doubts.check_spelling([written], FIELDS)
    assert len(warnings) == (written in NEAR.split())
