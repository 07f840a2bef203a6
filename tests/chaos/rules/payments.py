"""Judges every payment and every child, of whichever handler."""

from collections import Counter

QUOTAS = {"paid": 10}

PAYMENTS_WHEN_DONE = {
    "pay": ("pay",),
    "split": ("left", "right"),
    "safe_edit": ("pay",),
    "unsafe_edit": ("pay",),
}


def no_effect_repeats(notes, stored):
    paid = Counter((entry["work"], entry["step"]) for entry in notes["paid"])
    for (work, step), count in paid.items():
        if count > 1:
            yield f"{work} was paid {count} times, in the step {step}"
        if not events_of_step(stored, work, step, "execution_requested"):
            yield f"{work} was paid with no intent stored, in the step {step}"
    for item in stored.where(status="done"):
        for step in PAYMENTS_WHEN_DONE.get(item.task, ()):
            if not paid[item.id, step]:
                yield f"{item.id} is done, and was never paid in the step {step}"
    spawned = (item for item in stored.where(claim_mode="open") if item.parent)
    for (parent, _), count in Counter((i.parent, str(i.payload)) for i in spawned).items():
        if count > 1:
            yield f"{parent} spawned its child {count} times"


def events_of_step(stored, work, step, type):
    """The step may be in a scope."""
    events = stored.events_of(work, type)
    return [event for event in events if event.detail["step"].rpartition("/")[2] == step]
