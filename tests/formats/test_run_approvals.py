"""Outside runs that asked for approval under the first release, which kept no wait for that."""

import json

from worklane import Runs

WRITE = """
import json, sys, worklane
from worklane.testing import ManualClock, sweep

with worklane.Ledger(sys.argv[1], clock=(clock := ManualClock())) as ledger:
    runs, ids = worklane.Runs(ledger), {}
    for name in ("silent", "running", "answered", "ended", "waiting"):
        ids[name] = run = runs.start("agent", name).work_id
        ledger.append_event(run, "note")
        runs.record(run, "approval_requested", payload={"intentId": name})
        if name == "silent":
            clock.advance("5m")
            sweep(ledger)
    runs.record(ids["answered"], "approval_received", payload={"intentId": "answered"})
    runs.record(ids["ended"], "run_completed")
    ledger.wait(ids["waiting"], "user", "waiting")
    print(json.dumps(ids))
"""


def test_their_open_requests_are_listed_and_can_be_answered(first_release, database, open_ledger):
    ids = json.loads(first_release.run("-c", WRITE, database.location))
    ledger = open_ledger()
    runs = Runs(ledger)
    asked = {
        name: [wait.ref for wait in ledger._open_waits(run) if wait.kind == "user"]
        for name, run in ids.items()
    }
    assert asked == {
        "silent": [f"approval:{ids['silent']}:3"],
        "running": [f"approval:{ids['running']}:3"],
        "answered": [],
        "ended": [],
        "waiting": ["waiting"],
    }
    assert runs.resume(ids["running"]).work.status == "waiting_user"
    for name in ("silent", "running"):
        ledger.approve(asked[name][0])
        run = runs.resume(ids[name])
        assert (run.work.status, run.packet.unresolved_approvals) == ("running", ())
    assert [entry.seq for entry in runs.events(ids["answered"])] == [1, 3, 4, 5]
    assert {check.valid for check in runs.verify_all()} == {True}
