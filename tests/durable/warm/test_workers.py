"""Several workers share warm handlers' items, and are killed with SIGKILL."""

import os
import signal
from pathlib import Path

import pytest

from tests.durable.warm.conftest import soon
from tests.support.processes import WORKLANE
from worklane import App, Runs
from worklane.durable.warm.head_start import HEAD_START
from worklane.durable.worker.selection import Selector

BOT = """
import os, worklane

app = worklane.App()

def log(*words):
    with open("log", "a") as file:
        print(*words, os.getpid(), file=file)

@app.task(keep_warm="5m")
def plain(ctx, _):
    log("start", "plain")
    history = []
    while (said := ctx.receive()) != "bye":
        history.append(said)
        ctx.effect("answer", log, "".join(history), "plain")
    return history

@app.task(keep_warm="5m")
async def awaited(ctx, _):
    log("start", "awaited")
    history = []
    while (said := await ctx.receive()) != "bye":
        history.append(said)
        await ctx.effect("answer", log, "".join(history), "awaited")
    return history
"""


def test_a_killed_workers_chats_go_on_in_another(open_ledger, database, spawn, tmp_path):
    (tmp_path / "bot.py").write_text(BOT)
    ledger, tasks = open_ledger(clock=None), ("plain", "awaited")
    ids = [ledger.create_work(task=task).work_id for task in tasks]
    environment = {
        **os.environ,
        "WORKLANE_DB": str(database.location),
        "PYTHONPATH": str(Path(__file__).parents[3]),
    }

    def worker():
        return spawn(*WORKLANE, "worker", "bot:app", cwd=tmp_path, env=environment)

    def say(*texts):
        for text in texts:
            for work_id in ids:
                ledger.send(work_id, text)
            soon(lambda: all((w := ledger.get(id)).waiting or w.finished for id in ids))

    first = worker()
    say("a", "b")
    first.send_signal(signal.SIGKILL)
    first.wait()
    second = worker()
    say("c", "d", "bye")
    lines = [line.split() for line in (tmp_path / "log").read_text().splitlines()]
    for task, work_id in zip(tasks, ids, strict=True):
        assert [(word, int(pid)) for word, by, pid in lines if by == task] == [
            *((word, first.pid) for word in ("start", "a", "ab")),
            *((word, second.pid) for word in ("start", "abc", "abcd")),
        ]
        assert ledger.get(work_id).result == [*"abcd"]
        assert Runs(ledger).verify(work_id).valid


@pytest.mark.parametrize(
    ("change", "waits"),
    [("nothing", True), ("head start over", False), ("went cold", False), ("stopped", False)],
)
def test_a_woken_item_is_left_to_its_warm_worker_for_a_moment(warm, ledger, clock, change, waits):
    warm.serve(warm.chat, keep_warm="10s")
    warm.waits()
    soon(ledger.workers)
    warm.worker._selector.claim = lambda tx, wanted: []  # it is busy
    if change == "stopped":
        warm.worker.stop()
        warm.ran.result(30)
    clock.advance(11 if change == "went cold" else 1)
    ledger.send(warm.id, "a")
    clock.advance(HEAD_START * (1.1 if change == "head start over" else 0.9))
    fresh = warm.submit()
    app = App()
    app.task("job", keep_warm="10s")(lambda ctx, _: None)
    other = Selector(app, ledger.settings, "other")
    claimed = [grant.work.work_id for grant in ledger._store.write(lambda tx: other.claim(tx, 2))]
    assert claimed == ([fresh] if waits else [warm.id, fresh])
