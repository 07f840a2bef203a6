"""Judges what the hooks recorded. The host calls each hook once for a command."""

from tests.chaos.stored import grouped

QUOTAS = {"hooked": 10}


def the_spool_delivers_each_record_once(notes, stored):
    """An item may time out while its host is stopped. A later hook does not change that."""
    commands = grouped(stored.where(source="control"), lambda item: item.name)
    for name, items in commands.items():
        if len(items) > 1 or len(stored.events_of(items[0].id, "progress")) > 1:
            yield f"a record of {name} was drained twice"
    for entry in notes["hooked"]:
        name, hook = entry["name"], entry["hook"]
        if not any(_shows(hook, item, stored) for item in commands[name]):
            yield f"{name} was recorded as {hook}, and is not stored so"


def _shows(hook, item, stored):
    return {
        "arrived": item.payload == {"command": item.name},
        "started": stored.event_that_made(item.id, "running"),
        "progressed": stored.events_of(item.id, "progress"),
        "ended": item.result == item.name or item.reason == "lease_expired",
    }[hook]
