"""A producer or a claimer that prints each thing that the ledger acknowledged to it."""

import os
import sys
from pathlib import Path

from worklane import LeaseLost, Ledger

location, settings, role, stop_file = sys.argv[1:]
stop = Path(stop_file)
policy = {"lease_ttl": 2, "grace": 0, "retry": {"retry_on": ["lease_expired"], "max_attempts": 99}}

with Ledger(location, settings=settings) as ledger:
    made = 0
    while role == "producer" and not stop.exists():
        work = ledger.create_work(key=f"k{made % 7}" if made % 3 else None, policy=policy)
        print("created", work.work_id, 0, flush=True)
        made += 1
    while role == "claimer" and not stop.exists():
        if lease := ledger.claim(owner=str(os.getpid()), wait=0.2):
            print("claimed", lease.work.work_id, lease.work.attempt_count, flush=True)
            try:
                lease.close_out(result=os.getpid())
                print("closed", lease.work.work_id, os.getpid(), flush=True)
            except LeaseLost:
                pass
