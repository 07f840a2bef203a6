"""A producer or a claimer that prints each thing that the ledger acknowledged to it."""

import os
import sys
from pathlib import Path

from worklane import LeaseLost, Ledger

location, settings, role, stop_file = sys.argv[1:]
stop = Path(stop_file)
policy = {"lease_ttl": 2, "grace": 0, "retry": {"retry_on": ["lease_expired"], "max_attempts": 99}}


def tell(*words):
    os.write(1, f"{' '.join(map(str, words))}\n".encode())  # one write: the file is shared


with Ledger(location, settings=settings) as ledger:
    made = 0
    while role == "producer" and not stop.exists():
        work = ledger.create_work(key=f"k{made % 7}" if made % 3 else None, policy=policy)
        tell("created", work.work_id, 0)
        made += 1
    while role == "claimer" and not stop.exists():
        if lease := ledger.claim(owner=str(os.getpid()), wait=0.2):
            tell("claimed", lease.work.work_id, lease.work.attempt_count)
            try:
                lease.close_out(result=os.getpid())
                tell("closed", lease.work.work_id, os.getpid())
            except LeaseLost:
                pass
