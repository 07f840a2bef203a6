"""Histories of a host, and the true record of each, however the monitor happens to see them."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.hosts.zylos import Zylos
from worklane.adapters.tables.zylos_senders import open_messages
from worklane.cli.targeting import change_item
from worklane.monitor.sweep import Sweeper

# Each history is a list of steps, five seconds apart. A step is a method of the host, and words.
ZYLOS = {
    "answered and closed": ("receive, deliver 1, send, close", "done"),
    "something went out, perhaps a failed send": ("receive, deliver 1, send", "running"),
    "never closed": ("receive, deliver 1, send, idle", "timeout"),
    "one is forgotten": ("receive, deliver 1, idle, receive, deliver 2, close", "timeout done"),
    "undeliverable": ("receive, dispatch 1, refuse 1", "failed"),
    "two messages, one report": ("receive, receive, deliver 1, deliver 2, close", "done running"),
    "two messages, one answer": ("receive, receive, deliver 1, deliver 2, close all", "done done"),
    "the next is not delivered yet": (
        "receive, deliver 1, send, receive, dispatch 3, close all, close",
        "done queued",
    ),
    "a question": ("receive, deliver 1, ask, send, idle", "waiting_user"),
    "a question and its answer": (
        "receive, deliver 1, ask, send, receive, deliver 3, close all",
        "done done",
    ),
    "other talk during a wait": (
        "receive, deliver 1, ask, receive, deliver 2, close",
        "waiting_user done",
    ),
    "no answer is needed": ("announce, deliver 1, idle", "done"),
    "no answer is needed, but it still queues": ("announce, idle", "queued"),
    "no answer is needed, but it is unreached": ("outage, announce delivered, work", "timeout"),
    "no answer is needed, and an outage follows": ("announce delivered, outage", "done"),
    "a notice answers nothing": (
        "receive, deliver 1, outage, unreached, suppressed, recover, close all, work",
        "done timeout cancelled",
    ),
    "a report answers nothing": (
        "receive, deliver 1, schedule, deliver 2, send, finish success",
        "running done",
    ),
    "a run queues": ("schedule, dispatch 1, work", "queued"),
    "a run starts": ("schedule, deliver 1, work", "running"),
    "a run is never delivered": ("schedule, finish timeout", "timeout"),
    "a run's message fails": ("schedule, refuse 1", "failed"),
    "a run's message fails, and Zylos gives up": ("schedule, refuse 1, finish timeout", "failed"),
    "a run is unreached": ("outage, schedule unreached, recover", "timeout"),
    "a run is suppressed": ("outage, schedule suppressed, recover", "timeout"),
    "each run has its own message": ("schedule, refuse 1, schedule", "failed queued"),
    "a task is missed": ("miss", "failed"),
    "a control is not due": ("postpone, idle", "delayed"),
    "a control runs early": ("postpone, acknowledge running", "running"),
    "a control is done early": ("postpone, acknowledge done", "done"),
    "a control is replaced": ("postpone, acknowledge superseded", "cancelled"),
}
JOBS = {
    "in order": ("add a, set a busy, set a ok", "done"),
    "a status is skipped": ("add a, set a error", "failed"),
    "sent back": ("add a, set a busy, set a new", "queued"),
    "waiting": ("add a, set a busy, set a asking", "waiting_user"),
    "ended while waiting": ("add a, set a asking, set a ok", "done"),
    "an unknown word": ("add a, set a paused, set a ok", "done"),
    "a long job": ("add a, set a busy, work", "running"),
    "overtaken": ("add a, add b, set b ok", "queued done"),
    "new rowids": ("add a, add b, rewrite a, set a ok", "done queued"),
    "not due": ("add a, postpone a", "delayed"),
    "a retry that is not due": ("add a, set a busy, postpone a", "delayed"),
    "no longer delayed": ("add a, postpone a, hurry a", "queued"),
}
VIEWS = ("live", "late", "twice", "restarted")


class Runtime(Zylos):
    def __init__(self, folder, clock):
        super().__init__(folder, clock)
        self.settings, self.state = {"zylos": {"dir": str(folder)}}, {}

    def tick(self):
        self.report(**self.state)

    def receive(self, **row):
        self.message(**row)

    def announce(self, status="pending"):
        self.message(status, channel="system", endpoint_id=None)

    def unreached(self, **row):
        self.message("delivered", **row)
        self.send()

    def suppressed(self, **row):
        self.message("delivered", delivery_action="suppressed", **row)

    def dispatch(self, row):
        self.update("conversations", row, status="running")

    def deliver(self, row):
        self.update("conversations", row, status="delivered")

    def refuse(self, row):
        self.update("conversations", row, status="failed")

    def send(self):
        self.message("delivered", direction="out")

    def schedule(self, how="receive"):
        self.run()
        getattr(self, how)(content="[Scheduled Task: nightly] back up")

    def finish(self, status):
        self.sql("UPDATE task_history SET status = ?", status)

    def postpone(self):
        self.control(available_at=self.clock.now() + 3600)

    def acknowledge(self, status):
        self.sql("UPDATE control_queue SET status = ?, updated_at = ?", status, self.clock.now())

    def outage(self):
        self.state = {"health": "rate_limited", "state": "idle", "last_activity": self.clock.now()}

    def recover(self):
        self.state = {}

    def idle(self):
        self.state = {"state": "idle", "last_activity": self.clock.now()}

    def close_messages(self, every=None):
        for work in open_messages(self.ledger, "telegram", "42")[: None if every else 1]:
            change_item(self.ledger, work.work_id, None, lambda id, _: self.ledger.close_out(id))

    def ask(self):
        self.ledger.wait(open_messages(self.ledger, "telegram", "42")[0].work_id, "user", "r")


class Jobs:
    def __init__(self, file, clock):
        self.clock, self.host = clock, sqlite3.connect(file, isolation_level=None)
        self.host.executescript("CREATE TABLE jobs (id PRIMARY KEY, status, at, due)")
        words = {"new": "queued", "busy": "running", "asking": "waiting_user", "ok": "done"}
        columns = {"created_at": "at", "available_at": "due"}
        mirror = {"db": str(file), "table": "jobs", "statuses": words | {"error": "failed"}}
        self.settings = {"mirror": [mirror | columns]}
        self.close = self.host.close

    def tick(self):
        pass

    def add(self, id):
        self.host.execute("INSERT INTO jobs VALUES (?, 'new', ?, NULL)", (id, self.clock.now()))

    def set(self, id, status):
        self.host.execute("UPDATE jobs SET status = ? WHERE id = ?", (status, id))

    def rewrite(self, id):
        self.host.execute("REPLACE INTO jobs SELECT * FROM jobs WHERE id = ?", (id,))

    def postpone(self, id):
        self.host.execute("UPDATE jobs SET status = 'new', due = at + 3600 WHERE id = ?", (id,))

    def hurry(self, id):
        self.host.execute("UPDATE jobs SET due = NULL WHERE id = ?", (id,))


def record_of(host, history, view, open_ledger):
    """Play the history, and return the status of each item, oldest first."""
    host.ledger = ledger = open_ledger(host.settings)
    monitors = [Sweeper(ledger, assume_no_pause=True) for _ in range(2 if view == "twice" else 1)]

    def sweep():
        if view == "restarted":
            monitors[0] = Sweeper(ledger, assume_no_pause=True)
        assert not any(monitor.sweep().errors for monitor in monitors)

    host.tick()
    sweep()
    for step in history.split(", "):
        name, *words = step.replace("close", "close_messages").split()
        if name != "work":
            getattr(host, name)(*words)
        for seconds in (50, 50, 50, 5, 5, 5, 5) if name in ("idle", "work") else (5,):
            host.clock.advance(seconds)
            host.tick()
            if view != "late":
                sweep()
    for _ in range(5):  # a monitor that has been away gives holders a moment to renew
        sweep()
        host.clock.advance(5)
        host.tick()
    if view == "twice":  # an edited mirror reads the whole table again
        for table in host.settings.get("mirror") or [host.settings["zylos"]]:
            table["recent"] = "all"
        assert not Sweeper(open_ledger(host.settings), assume_no_pause=True).sweep().errors
    found = sorted(ledger.list_work(), key=lambda work: work.created_at)
    return " ".join("delayed" if work.available_at else work.status for work in found)


def cases(histories):
    """Every view on SQLite. On PostgreSQL, which is slower to set up, the views take turns."""
    chosen = [(name, view, "sqlite") for name in histories for view in VIEWS]
    chosen += [(name, VIEWS[n % 4], "postgres") for n, name in enumerate(list(histories)[::2])]
    return pytest.mark.parametrize(
        ("history", "record", "view", "database"),
        [
            pytest.param(*histories[name], *rest, id="-".join((name, *rest)))
            for name, *rest in chosen
        ],
        indirect=["database"],
    )


@cases(ZYLOS)
def test_a_history_of_zylos_has_one_true_record(
    tmp_path, clock, open_ledger, history, record, view
):
    with closing(Runtime(tmp_path / "zylos", clock)) as host:
        assert record_of(host, history, view, open_ledger) == record


@cases(JOBS)
def test_a_history_of_a_table_has_one_true_record(
    tmp_path, clock, open_ledger, history, record, view
):
    with closing(Jobs(tmp_path / "jobs.db", clock)) as host:
        assert record_of(host, history, view, open_ledger) == record
