"""A host that records its commands through the hooks of the `shadow` stage, and so the spool."""

import time
from functools import cache

from tests.chaos.diary import note
from worklane import adapters

PAUSE = 6


@cache
def recorder():
    return adapters.Recorder()


def acknowledge(name, hook, intake):
    """A hook also says `spooled` of a record that is still in memory, so wait for the disk."""
    if intake.outcome == "dropped":
        note("surprise", error=f"the hook {hook} of {name} was dropped")
    elif recorder()._writer.flush(5, ledger=False):
        note("hooked", name=name, hook=hook, outcome=intake.outcome)


def produce(ledger, name, rng):
    hooks = recorder()
    progress = adapters.Observation(source="control", source_id=name, event_type="progress")
    acknowledge(name, "arrived", hooks.on_control(name, command=name))
    acknowledge(name, "started", hooks.on_started("control", name))
    acknowledge(name, "progressed", hooks.record(progress))
    time.sleep(rng.uniform(0, 0.3))
    acknowledge(name, "ended", hooks.on_ended("control", name, result=name))
