"""One incident from start to end, with real workers and nothing but the command line."""

import json
import shlex
import subprocess
import time
from collections import Counter

from tests.support.processes import WORKLANE, eventually
from worklane import NewWork
from worklane.cli import app

ORDERS = 500
BILLING = """\
import worklane

app = worklane.App()


def charge(number):
    with open("payments", "a") as payments:
        print(number, file=payments)


@app.task
def invoice(ctx, order):
    ctx.effect("pay", charge, order["number"], kind="payment")
    return order["{field}"]


@app.task
def report(ctx, broken):
    assert not broken
"""


def test_an_operator_recovers_from_a_bad_deploy_and_no_payment_is_repeated(
    open_ledger, database, spawn, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("WORKLANE_DB", database.location)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def run(command, status=0):
        assert app.main(shlex.split(command)) == status
        return capsys.readouterr().out

    def read(command, status=0):
        return json.loads(run(f"{command} --json", status))

    def counts(task):
        [found] = [each["counts"] for each in read("tasks") if each["task"] == task]
        return {status: count for status, count in found.items() if count}

    def deploy(field):
        (tmp_path / "billing.py").write_text(BILLING.format(field=field))
        command = *WORKLANE, "worker", "billing:app", "--concurrency", 2
        workers = [spawn(*command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)]
        eventually(lambda: {w["pid"] for w in read("workers")} == {w.pid for w in workers})
        return workers

    def await_queue():
        def is_empty():
            time.sleep(0.2)  # leave the CPU to the workers
            return not shop.list_work(status="queued,running", limit=1)

        eventually(is_empty, timeout=300)

    # The bad deploy. A report fails too, for a reason of its own.
    shop = open_ledger(clock=None)
    shop.create_many(
        NewWork(task="invoice", payload={"number": n, "total": 5}) for n in range(ORDERS)
    )
    other = run("submit --task report --payload true").strip()
    workers = deploy("totl")
    await_queue()
    other_before = read(f"show {other}")

    # Find the line at fault.
    failures = run("failures")
    assert failures.startswith("failed    500 of invoice: unclassified\nat        billing.py:14 in")
    example = failures.split("example")[1].split()[0]
    assert 'return order["totl"]' in run(f"show {example}")

    # Pause, deploy and requeue.
    run("pause --task invoice")
    for worker in workers:
        worker.terminate()
    assert [worker.wait(60) for worker in workers] == [0, 0]
    deploy("total")
    assert run("requeue --task invoice --status failed", status=2).startswith("500 items to")
    assert counts("invoice") == {"failed": ORDERS}
    requeued = run("requeue --task invoice --status failed --yes")
    assert "requeued 500 items" in requeued and "task 'invoice' is paused" in requeued

    # The workers pass over the invoices to a newer item, and each command says why.
    run("submit --task report --payload false")
    eventually(lambda: counts("report") == {"failed": 1, "done": 1})
    assert counts("invoice") == {"queued": ORDERS}
    assert "paused: task 'invoice'" in run("status", status=1)  # 1, as no monitor runs
    assert "paused" in run("list --task invoice --limit 1")
    next_step = run(f"show {example}").splitlines()[-1]

    run(next_step.split("`")[1].removeprefix("worklane "))
    await_queue()
    assert counts("invoice") == {"done": ORDERS}
    payments = Counter((tmp_path / "payments").read_text().split())
    assert payments == {str(n): 1 for n in range(ORDERS)}
    assert [group["example_id"] for group in read("failures")] == [other]
    assert read(f"show {other}") == other_before
