"""Checks the rules. Each compares the diaries with the database, and yields what is wrong.

Nothing of worklane is imported here, so the checker cannot share its mistakes.
"""

from collections import Counter, defaultdict

ENDED = ("done", "failed", "timeout", "cancelled")
# For each kind of note: at least one is required per this many faults.
QUOTAS = {"created": 2, "claimed": 1, "paid": 10, "closed": 10, "heard": 50, "trespassed": 100}


def nothing_acknowledged_is_lost(notes, stored):
    items, histories = stored.items, stored.histories()
    for entry in notes["created"]:
        item = items.get(entry["work"])
        if not item or (item.name, item.payload) != (entry["name"], entry["payload"]):
            yield f"{entry['work']} was created, and is not stored as it was sent"
    for name, count in Counter(item.name for item in items.values() if not item.parent).items():
        if count > 1:
            yield f"{name} is stored as {count} items"
    for entry in notes["spawned"]:
        if entry["child"] not in items:
            yield f"{entry['child']} was spawned, and is not stored"
    granted = _grants(stored)
    for entry in notes["claimed"]:
        if not granted[entry["work"], entry["owner"], entry["attempt"]]:
            yield f"{entry['work']} was claimed by {entry['owner']}, and has no such event"
    for entry in notes["appended"]:
        kept = [event.detail for event in histories[entry["work"]] if event.id == entry["event"]]
        if kept != [{"holder": entry["holder"]}]:
            yield f"{entry['work']} has lost the event {entry['event']}"
    for entry in notes["recorded"]:
        if not _payment_events(histories[entry["work"]], "execution_succeeded"):
            yield f"{entry['work']} has lost the outcome of its payment"
    for entry in notes["closed"]:
        item = items.get(entry["work"])
        if not item or (item.status, item.result) != ("done", entry["holder"]):
            yield f"{entry['work']} was closed by {entry['holder']}, and is not stored so"
    for entry in notes["cancelled"]:
        if entry["work"] not in items or items[entry["work"]].status != "cancelled":
            yield f"{entry['work']} was cancelled, and is not stored so"
    heard = {(entry["work"], entry["value"]) for entry in notes["heard"]}
    for entry in notes["replied"]:
        if entry["ref"] not in stored.receipts or (entry["work"], entry["value"]) not in heard:
            yield f"the reply to {entry['ref']} never reached {entry['work']}"
    for item in items.values():
        changes = [event for event in histories[item.id] if event.became]
        if [None, *(e.became for e in changes)] != [*(e.was for e in changes), item.status]:
            yield f"the history of {item.id} has a gap"


def no_item_has_two_holders(notes, stored):
    """Judges by the order of events, because the faults move the clock."""
    holders, last_holders, running_on = {}, {}, {}
    for event in stored.events:
        holder, item = holders.get(event.work), stored.items[event.work]
        if "holder" in event.detail and event.detail["holder"] != holder:
            yield f"{event.detail['holder']} wrote to {event.work}, which {holder} held"
        if "journal" in event.detail and holder and event.actor != holder["owner"]:
            yield f"{event.actor} made a step of {event.work}, which {holder} held"
        if event.became == "running":
            if holder:
                yield f"{event.actor} was given {event.work}, which {holder} held"
            if item.key and running_on.setdefault(item.key, item.id) != item.id:
                yield f"{item.id} ran beside {running_on[item.key]} on {item.key}"
            holder = {"owner": event.actor, "attempt": event.detail["attempt"]}
            holders[event.work] = last_holders[event.work] = holder
        elif event.became:
            holders.pop(event.work, None)
            if running_on.get(item.key) == item.id:
                del running_on[item.key]
    for item in stored.items.values():
        if item.status == "done" and item.result != last_holders.get(item.id):
            yield f"{item.result} closed {item.id}, which {last_holders.get(item.id)} held"
    for entry in notes["renewed"]:
        if entry["owner"] != entry["holder"]["owner"]:
            yield f"{entry['holder']} renewed {entry['work']}, which {entry['owner']} held"
    granted = _grants(stored)
    began = Counter((entry["work"], entry["owner"], entry["attempt"]) for entry in notes["claimed"])
    for lease, count in began.items():
        if count > granted[lease] > 0:
            yield f"{lease} was granted {granted[lease]} times, and taken up {count} times"


def no_effect_repeats(notes, stored):
    paid, histories = Counter(entry["work"] for entry in notes["paid"]), stored.histories()
    for work, count in paid.items():
        if count > 1:
            yield f"{work} was paid {count} times"
        if not _payment_events(histories[work], "execution_requested"):
            yield f"{work} was paid with no intent stored"
    for item in stored.items.values():
        if item.task == "pay" and item.status == "done" and not paid[item.id]:
            yield f"{item.id} is done, and was never paid"
    for parent, count in Counter(item.parent for item in stored.items.values()).items():
        if parent and count > 1:
            yield f"{parent} spawned its child {count} times"


def every_item_ends_or_waits(notes, stored):
    """No task fails permanently, so an item must end as done unless a producer cancelled it."""
    cancelled, histories = {entry["work"] for entry in notes["cancelling"]}, stored.histories()
    for item in stored.items.values():
        if item.status.startswith("waiting_"):
            if not (item.deadline and _is_open(item, stored, histories[item.id])):
                yield f"{item.id} waits on {item.waiting_ref}, from which nothing more can come"
        elif item.status not in ENDED:
            yield f"{item.id} is still {item.status}"
        elif item.status != "done":
            asked = item.status == "cancelled" and cancelled & {item.id, item.parent}
            if not asked:
                yield f"{item.id} ended as {item.status}, which nobody asked for"


def _is_open(item, stored, history):
    kind, _, subject = (item.waiting_ref or "").partition(":")
    if kind == "child":
        return subject in stored.items and stored.items[subject].status not in ENDED
    if kind == "effect":
        began = _payment_events(history, "execution_requested")
        return began and not _payment_events(history, "execution_succeeded")
    return kind == "ok" and item.waiting_ref not in stored.receipts


def nothing_is_unexpected(notes, stored):
    for entry in notes["surprise"]:
        yield entry["error"]


def enough_work_was_done(notes, stored):
    yield from (f"nothing was {what}" for what in QUOTAS if not notes[what])
    if notes["fault"]:
        yield from lags(notes, until=notes["fault"][-1]["at"])
    if not any(event.reason == "lease_expired" for event in stored.events):
        yield "no lease expired"


def lags(notes, until):
    """Yield each quota that is not met. Work before or after the faults does not count."""
    faults = [entry["at"] for entry in notes["fault"] if entry["at"] < until]
    for what, per in QUOTAS.items() if faults else ():
        done = sum(faults[0] <= entry["at"] <= until for entry in notes[what])
        if done < len(faults) // per:
            yield f"only {done} {what} amid {len(faults)} faults"


def _grants(stored):
    claims = (event for event in stored.events if event.became == "running")
    return Counter((event.work, event.actor, event.detail["attempt"]) for event in claims)


def _payment_events(history, event_type):
    return [e for e in history if e.type == event_type and e.detail.get("class") == "payment"]


RULES = (
    nothing_acknowledged_is_lost,
    no_item_has_two_holders,
    no_effect_repeats,
    every_item_ends_or_waits,
    nothing_is_unexpected,
    enough_work_was_done,
)


def check(notes, stored):
    """Return the findings of each broken rule, by the rule's name."""
    notes = defaultdict(list, notes)
    return {rule.__name__: found for rule in RULES if (found := list(rule(notes, stored)))}
