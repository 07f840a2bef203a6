"""Runs the chaos test on each database and prints a report. `make chaos` starts it."""

import argparse
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

from tests.chaos.checker import RULES
from tests.chaos.databases import DATABASES
from tests.chaos.run import run


def show_progress(began, notes):
    done = ", ".join(f"{len(notes[what])} {what}" for what in ("created", "claimed", "surprise"))
    print(f"  {time.monotonic() - began:.0f} s: {len(notes['fault'])} faults, {done}", flush=True)


def report(outcome):
    notes, stored = outcome.notes, outcome.stored
    items = stored.items.values()
    tables = {
        "faults": Counter(fault["kind"] for fault in notes["fault"]),
        "notes": {what: len(entries) for what, entries in notes.items() if what != "fault"},
        "items": Counter(item.status for item in items),
        "reasons": Counter(item.reason for item in items if item.status != "done" and item.reason),
        "hooks": Counter(entry["outcome"] for entry in notes["hooked"]),
        "waits": Counter(item.waiting_ref.partition(":")[0] for item in items if item.waiting_ref),
        "other": {
            "events": len(stored.events),
            "pruned_items": len(stored.pruned),
            "expired_leases": sum(event.reason == "lease_expired" for event in stored.events),
            "refused_writes": outcome.refused_writes,
        },
    }
    for title, counts in tables.items():
        print(f"  {title}:", ", ".join(f"{name} {n}" for name, n in sorted(counts.items())))
    for rule in RULES:
        found = outcome.broken.get(rule.__name__, [])
        print(f"  {f'FAILED ({len(found)})' if found else 'ok'}: {rule.__name__.replace('_', ' ')}")
        for line in found[:10]:
            print(f"    {line}")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--faults", type=int, default=1000, help="default: 1000")
    parser.add_argument("--database", choices=DATABASES, help="default: each in turn")
    parser.add_argument("--break-fencing", action="store_true", help="the run must then fail")
    parser.add_argument("--synchronous", choices=["normal"], help="a power cut must then lose work")
    options = parser.parse_args()
    if options.faults < 0:
        parser.error("--faults cannot be negative")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # leave no process behind
    failed = False
    for kind in [options.database] if options.database else DATABASES:
        folder, began = Path(tempfile.mkdtemp(prefix="worklane-chaos-")), time.monotonic()
        folder.chmod(0o711)
        print(f"{kind}: {options.faults} faults from seed {options.seed}, in {folder}", flush=True)
        flaws, progress = (
            (options.break_fencing, options.synchronous),
            partial(show_progress, began),
        )
        outcome = run(folder, kind, options.seed, options.faults, *flaws, progress)
        report(outcome)
        print(f"  took {time.monotonic() - began:.0f} s")
        if outcome.broken:
            failed = True
        else:
            shutil.rmtree(folder)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
