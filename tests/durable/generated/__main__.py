"""A long search: python -m tests.durable.generated FIRST_SEED LAST_SEED [warm | cold]"""

import logging
import sys
from collections import Counter
from itertools import product

from tests.durable.generated.trials import search
from worklane.testing import ManualClock, memory_ledger

logging.disable()
first, last = map(int, sys.argv[1:3])
modes = sys.argv[3:] or ["cold", "warm"]
endings, faults = {key: Counter() for key in product(modes, (False, True))}, 0
for seed in range(first, last + 1):
    for (mode, deploy), counts in endings.items():
        with memory_ledger(clock := ManualClock()) as ledger:
            try:
                counts += search(
                    ledger, clock, seed, deploy=deploy, options=seed % 3 == 0, warm=mode == "warm"
                )
            except AssertionError as error:
                faults += 1
                print(error, *error.__notes__, sep="\n", flush=True)
                for event in ledger.events(error.trial.id):
                    fields = event.payload or {}
                    shown = (fields.get(name, "") for name in ("id", "order", "step", "data"))
                    print("   ", event.event_type, event.to_status or "", *shown)
for (mode, deploy), counts in endings.items():
    print(f"{mode}, {'after a deploy' if deploy else 'unchanged code'}: {dict(counts)}")
print(f"{faults} faults")
sys.exit(bool(faults))
