"""One incident from start to end, by clicks in Chromium, with real workers."""

import pytest

from tests.support.processes import WORKLANE, eventually
from worklane import NewWork

ORDERS = 500
BILLING = """\
import worklane

app = worklane.App()


def pay(number):
    with open("paid", "a") as paid:
        paid.write(f"{number}\\n")


@app.task
def invoice(ctx, order):
    ctx.effect("pay", pay, order["number"], kind="payment")
    return order["FIELD"]


@app.task
def report(ctx, _):
    pass
"""


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def ledger(open_ledger):
    return open_ledger(clock=None)


@pytest.fixture
def deploy(spawn, database, tmp_path):
    """Starts a worker whose handler reads this field of an order."""

    def start(field):
        (tmp_path / f"billing_{field}.py").write_text(BILLING.replace("FIELD", field))
        command = "worker", f"billing_{field}:app", "--concurrency", 4, "--db", database.location
        with (tmp_path / "log").open("a") as log:
            return spawn(*WORKLANE, *command, cwd=tmp_path, stderr=log)

    return start


def test_a_bad_deploy_is_found_paused_fixed_and_requeued_and_nobody_pays_twice(
    ledger, tab, deploy, tmp_path
):
    def order(number):
        return NewWork(task="invoice", payload={"number": number, "total": 20})

    ledger.create_many([order(number) for number in range(ORDERS)])
    bad = deploy("totl")
    eventually(lambda: ledger.status().counts["failed"] == ORDERS, 120)

    tab.click("Failures", "KeyError: 'totl'")
    assert tab.find(".tally").text == "500"
    assert tab.find("#failures-panel code").text == "billing_totl.py:14 in invoice"
    tab.click("Newest item", 'return order["totl"]')
    tab.click("Tasks", "Mean wait")
    tab.click("Pause task", "Paused 1 task.")
    ledger.create_many([order(ORDERS)])

    bad.terminate()
    assert bad.wait(60) == 0
    tab.click("Workers", "No worker is alive")
    good = deploy("total")
    tab.until_shown(f"process {good.pid}")

    tab.click("Failures", "Task is paused")
    tab.click("invoice", "Newest first")
    tab.click("Requeue matches", "Requeue 500 items?")
    tab.click("Requeue 500 items", "Requeued 500 items.")
    # The worker takes newer work of another task, so only the pause holds the invoices back.
    other = ledger.create_work(task="report").work_id
    eventually(lambda: ledger.get(other).status == "done")
    tab.click("Overview", "holds back 501 items")
    tab.click("Unpause task", "Unpaused 1 task.")

    eventually(lambda: ledger.count_work(task="invoice", status="done") == ORDERS + 1, 120)
    tab.click("Failures", "No failures")
    tab.click("Tasks", "Mean wait")
    assert tab.find("[data-heading=Done]").text == "501"
    assert sorted(map(int, (tmp_path / "paid").read_text().split())) == list(range(ORDERS + 1))
    assert tab.driver.get_log("browser") == []
