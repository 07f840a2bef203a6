"""A process for test_processes.py: `contender.py LOCATION ROLE NAME`.

It says when it is ready, starts on a line of input, and ends by printing its findings as JSON.
"""

import json
import sys
import time
from contextlib import suppress
from pathlib import Path

from worklane import LeaseLost, Ledger, WaitAnswered

# A process stopped in the middle of a renewal would keep its lock.
SELDOM_RENEWED = {"lease_ttl": "2h", "renew_every": "1h"}


def pause(message):
    print(message, flush=True)
    return sys.stdin.readline()


def claim_all(ledger, name):
    for n in range(48):
        ledger.create_work("control", n)
    taken = []
    while lease := ledger.claim(owner=name):
        taken.append(lease.close_out().source_id)
    return taken


def hold(ledger, name):
    """Once told to go on, tries every write that a holder has. Returns those accepted."""
    accepted = []
    with suppress(LeaseLost), ledger.track(owner=name, policy=SELDOM_RENEWED) as lease:
        pause("holding")
        acts = {"renew": (), "append_event": ("note",), "wait": ("user", "ok?")}
        for act, arguments in (acts | dict.fromkeys(("fail", "release", "close_out"), ())).items():
            with suppress(LeaseLost):
                getattr(lease, act)(*arguments)
                accepted.append(act)
    return accepted


def close_each(ledger, name):
    leases, accepted = ledger.claim_many(1000, owner=name), []
    for n, lease in enumerate(reversed(leases)):
        if n in (1, len(leases) - 1):  # so that the race has a winner and a loser for certain
            pause("closing")
        with suppress(LeaseLost):
            accepted.append(lease.close_out().work_id)
        time.sleep(0.001)  # lets the other side have the write lock
    return accepted


def reply_to_each(ledger, name):
    """Replies to each reference as it is announced."""
    while ref := sys.stdin.readline().strip():
        try:
            print(ledger.reply(ref, name).outcome, flush=True)
        except WaitAnswered:
            print("refused", flush=True)


def take_turns(ledger, name):
    """A folder stands for the key: making it fails if another holder is inside."""
    while ledger.list_work(status="queued", limit=1):
        if lease := ledger.claim(owner=name, wait="50ms"):
            Path(lease.work.key).mkdir()
            lease.append_event("inside")
            Path(lease.work.key).rmdir()
            lease.close_out()


if __name__ == "__main__":
    location, role, name = sys.argv[1:]
    pause("ready")
    with Ledger(location) as opened:
        print(json.dumps(globals()[role](opened, name)))
