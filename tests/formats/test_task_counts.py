"""The upgrade from format 1 counts by task what the first release had already tallied."""

from collections import Counter

WRITTEN = """
import sys, worklane
from worklane.testing import sweep
with worklane.Ledger(sys.argv[1]) as ledger:
    def end(task, status):
        ledger.claim(ledger.create_work(task=task).work_id, owner="old").close_out(status)
    end("report", "done")
    end("report", "failed")
    midway = ledger.create_work(task="refund")
    sweep(ledger)
    ledger.claim(midway.work_id, owner="old")
    end("report", "done")
"""


def test_tallied_and_untallied_work_is_counted_once(first_release, database, open_ledger):
    first_release.run("-c", WRITTEN, database.location)
    found = open_ledger(clock=None).tasks()
    assert [(each.task, +Counter(each.counts), each.ended, each.failed) for each in found] == [
        ("refund", {"running": 1}, 0, 0),
        ("report", {"done": 2, "failed": 1}, 3, 1),
    ]
