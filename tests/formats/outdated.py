"""Run by the first release: it opens a ledger, waits for the upgrade, and then tries everything.

Usage: outdated.py LEDGER. It prints each attempt's error, as JSON.
"""

import json
import sys
import time

from worklane.durable.context import Context
from worklane.durable.execution import Execution
from worklane.store.refusals import is_fault_of_database

import worklane
from worklane.adapters import Observation, observations
from worklane.ledger import pruning
from worklane.testing import sweep

ledger = worklane.Ledger(sys.argv[1])
runs = worklane.Runs(ledger)


def running(**options):
    return ledger.claim(ledger.create_work(**options).work_id, owner="old")


held, stepping, finished = running(), running(task="t"), running().close_out()
running().wait("user", "ask")
queued, run = ledger.create_work(), runs.start("agent").work_id
print("ready", flush=True)
sys.stdin.readline()


def step():
    execution = Execution(stepping, lambda task: None)
    execution._persist = lambda store, operation: store(operation)  # or it would try for ever
    Context(execution).effect("pay", lambda: print("PAID"), idempotent=True)


def prune():
    time.sleep(0.01)
    retention = worklane.Settings.from_table({"retention": {"max_age": "1ms"}}).retention
    pruning.prune(ledger._store, ledger.settings, retention)


def spool(tx):
    try:
        observations.apply(tx, Observation(source="control", source_id="1"), ledger.settings)
    except Exception as error:
        assert is_fault_of_database(error), "it would drop this record from the spool"
        raise


attempts = {
    "create": ledger.create_work,
    "claim": lambda: ledger.claim(owner="old"),
    "renew": held.renew,
    "close": held.close_out,
    "wait": lambda: held.wait("user", "more"),
    "reply": lambda: ledger.reply("ask"),
    "cancel": lambda: ledger.cancel(queued.work_id),
    "requeue": lambda: ledger.requeue(finished.work_id),
    "record": lambda: runs.record(run, "execution_requested", kind="payment", key="k"),
    "step": step,
    "prune": prune,
    "sweep": lambda: sweep(ledger),
    "spool": lambda: ledger._store.write(spool),
}
errors = {}
for name, attempt in attempts.items():
    try:
        attempt()
        errors[name] = "it went through"
    except worklane.StorageError as error:
        errors[name] = str(error)
print(json.dumps(errors))
