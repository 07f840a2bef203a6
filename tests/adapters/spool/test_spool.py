import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from worklane import status
from worklane.adapters import spool
from worklane.adapters.spool import draining
from worklane.testing import sweep

WRITER = """
import sys
from worklane.adapters import spool
for n in range(60):
    record = {"source": "control", "source_id": sys.argv[2], "event_type": "tick", "detail": n}
    assert spool.append(sys.argv[1], record)
assert not {"dataclasses", "logging", "worklane.ledger"} & sys.modules.keys()
"""
DRAINER = """
import os, signal, sys
from worklane import Ledger
from worklane.adapters.spool import write_health
from worklane.testing import sweep
if sys.argv[2:]:  # die after a commit, before the drained segment is deleted
    write_health.record = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
sweep(Ledger(sys.argv[1]))
"""


@pytest.fixture
def folder(ledger, database):
    return draining.folder_of(database.location, ledger.settings)


def record(source_id, **fields):
    return {"source": "control", "source_id": source_id, **fields}


def test_many_writers_are_drained_once_by_monitors_that_die_and_race(ledger, folder, spawn):
    writers = [spawn(sys.executable, "-c", WRITER, folder, name) for name in "abc"]
    assert [writer.wait(60) for writer in writers] == [0, 0, 0]
    drainer = (sys.executable, "-c", DRAINER, ledger._db)
    assert subprocess.run([*drainer, "die"]).returncode == -signal.SIGKILL
    assert ledger.list_work() and not spool.is_empty(folder)
    assert [monitor.wait(60) for monitor in (spawn(*drainer), spawn(*drainer))] == [0, 0]
    ticks = [[e.payload for e in ledger.events(w.work_id)[1:]] for w in ledger.list_work()]
    assert ticks == [list(range(60))] * 3
    assert spool.depth(folder) == (0, 0)


def test_torn_and_refused_lines_are_counted_kept_and_passed_over(ledger, folder):
    spool.append(folder, record("before"))
    with Path(folder, "open.jsonl").open("ab") as file:
        file.write(b'[]\n\xff\n{"source": "cont')
    spool.append(folder, record("half-made", parent_id=1.5))
    spool.append(folder, record("after"))
    sweep(ledger)
    assert {work.source_id for work in ledger.list_work()} == {"before", "after"}
    assert status.of_ledger(ledger).to_json()["spool"]["rejected"] == 4
    assert len(Path(folder, "rejected.jsonl").read_bytes().splitlines()) == 4
    assert {path.stat().st_mode & 0o077 for path in (Path(folder), *Path(folder).iterdir())} == {0}


def test_overflow_keeps_the_oldest_and_is_shown(ledger, folder):
    fitted = [spool.append(folder, record(n, at=1), max_bytes=200) for n in range(10)]
    assert fitted == [True] * 4 + [False] * 6
    assert "spool: 4 waiting, 6 dropped" in status.render(status.of_ledger(ledger))


def test_work_does_not_expire_while_its_ending_is_still_spooled(ledger, folder, monkeypatch):
    monkeypatch.setattr("worklane.monitor.duties.spool.BATCHES_PER_SWEEP", 1)
    for fields in [{"status": "running"}] * draining.BATCH + [{"status": "done"}]:
        spool.append(folder, record("long ago", at=100, **fields))
    sweep(ledger)
    sweep(ledger)
    assert [work.status for work in ledger.list_work()] == ["done"]


def test_a_new_password_finds_the_same_spool_and_another_schema_does_not():
    urls = [f"postgresql://u:{p}@127.0.0.1/db?schema={s}" for p, s in ("aa", "ba", "ab")]
    first, same, other = map(spool.folder_for, urls)
    assert first == same != other


def test_a_service_that_may_not_set_the_setgid_bit_still_shares_the_spool(tmp_path, monkeypatch):
    """As under the system units: RestrictSUIDSGID, UMask=0007 and a setgid state folder."""

    def chmod(file, mode, allowed=os.chmod):
        if mode & stat.S_ISGID:
            raise PermissionError
        allowed(file, mode)

    tmp_path.chmod(0o2770)
    (tmp_path / "work.db").touch()
    (tmp_path / "work.db").chmod(0o660)
    monkeypatch.setattr(os, "chmod", chmod)
    umask = os.umask(0o007)
    try:
        assert spool.append(f"{tmp_path}/work.db-spool", record("1"))
    finally:
        os.umask(umask)
    assert stat.S_IMODE((tmp_path / "work.db-spool").stat().st_mode) == 0o2770
    assert stat.S_IMODE((tmp_path / "work.db-spool/open.jsonl").stat().st_mode) == 0o660
