import sys
from collections import defaultdict
from pathlib import Path

from tests.support.databases import PostgresDatabase
from tests.support.postgres.server import Server
from tests.support.processes import WORKLANE, eventually
from worklane import Ledger

CLIENT = Path(__file__).with_name("crash_client.py")


def test_a_server_crash_loses_nothing_under_eight_claimers_and_two_monitors(tmp_path, spawn):
    settings, told = tmp_path / "config.toml", tmp_path / "told"
    settings.write_text(
        '[storage]\nbusy_timeout = 90\n[monitor]\nsweep_every = 0.2\nlisten = "off"'
    )

    def client(role):
        with told.open("a") as log:
            stop = tmp_path / f"stop-{role}"
            return spawn(sys.executable, CLIENT, location, settings, role, stop, stdout=log)

    def acknowledged(what):
        lines = [line.split() for line in told.read_text().split("\n")[:-1]]
        return [(work_id, int(n)) for act, work_id, n in lines if act == what]

    def finish(role, processes):
        (tmp_path / f"stop-{role}").touch()
        assert [process.wait(60) for process in processes] == [0] * len(processes)

    with Server.or_skip() as server:
        location = PostgresDatabase(server.url).location
        monitor = (*WORKLANE, "monitor", "--db", location, "--config", settings)
        monitors = [spawn(*monitor) for _ in range(2)]
        claimers, producer = [client("claimer") for _ in range(8)], client("producer")
        for crash in range(3):
            goal = len(acknowledged("closed")) + 40
            eventually(lambda goal=goal: len(acknowledged("closed")) >= goal, 90)
            if crash < 2:
                server.stop("immediate")
                server.start()
        finish("producer", [producer])
        monitors[0].kill()

        with Ledger(location) as ledger:
            eventually(lambda: all(work.finished for work in ledger.list_work(limit=10**6)), 90)
            finish("claimer", claimers)
            # Only the monitor that is left can end this one.
            abandoned = ledger.create_work(policy={"start_timeout": 0.001})
            eventually(lambda: ledger.get(abandoned.work_id).finished)
            items = {work.work_id: work for work in ledger.list_work(limit=10**6)}
            del items[abandoned.work_id]
            history = {work_id: ledger.events(work_id) for work_id in items}

    assert sorted(work_id for work_id, _ in acknowledged("created")) == sorted(items)
    assert sorted(acknowledged("closed")) == sorted((i, work.result) for i, work in items.items())
    grants = defaultdict(list)
    for work_id, attempt in acknowledged("claimed"):
        grants[work_id].append(attempt)
    for work_id, events in history.items():
        # Every lease was granted to one claimer who heard of it, and only after the last had ended.
        claims = [event for event in events if event.to_status == "running"]
        assert sorted(grants[work_id]) == list(range(1, len(claims) + 1))
        moves = [event for event in events if event.to_status]
        assert [e.from_status for e in moves[1:]] == [e.to_status for e in moves[:-1]]
