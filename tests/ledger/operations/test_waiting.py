from tests.support.plans import Team, step
from tests.support.situations import unknown, waiting
from worklane import App
from worklane.testing import drain


def test_each_wait_has_its_question_and_a_deadline_only_if_one_applies(ledger, clock, tmp_path):
    asked = waiting(ledger, "ship", "Ship it?")
    clock.advance(1)
    paid = unknown(ledger)
    clock.advance(1)
    plan = Team(ledger, tmp_path, step("a", validator="orchestrator_approval")).id
    listed = {item.work.work_id: item.to_json() for item in ledger.waiting()}
    assert list(listed) == [asked, paid, plan]
    [question], [effect], [steps] = (item["waits"] for item in listed.values())
    assert (question["message"], question["deadline_at"]) == (
        "Ship it?",
        listed[asked]["deadline_at"],
    )
    assert effect["deadline_at"] is None and steps["deadline_at"] is None
    assert listed[paid]["unknown_effects"] == ["pay#1"]
    assert [item.work.work_id for item in ledger.waiting("USER", limit=1)] == [asked]


def test_an_item_that_only_sleeps_is_counted_but_not_listed(ledger):
    app = App()
    app.task("nap")(lambda ctx, _: ctx.sleep("1h"))
    ledger.create_work(task="nap")
    drain(app, ledger)
    assert ledger.waiting() == [] and ledger._all_waiting(None).sleeping == 1
