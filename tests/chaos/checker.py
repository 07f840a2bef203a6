"""Checks the rules. Each compares the diaries with what is stored, and yields what is wrong.

The rules here are for all items, and `rules/` has those for each part of the workload. Nothing of
worklane is imported here or there, so the checker cannot share its mistakes.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from operator import itemgetter

from tests.chaos.lone_stall import a_stall_alone_runs_no_handler_twice
from tests.chaos.rules import (
    async_handlers,
    budgets,
    compensation,
    deploys,
    inbox,
    large_values,
    mirrors,
    payments,
    plans,
    pruning,
    schedules,
    spool,
    streams,
    waits,
)
from tests.chaos.stored import ENDED, grouped

PARTS = (
    *(payments, async_handlers, waits, compensation, deploys, inbox, streams),
    *(large_values, budgets, plans, schedules, mirrors, spool, pruning),
)
# For each kind of note: at least one is required per this many faults.
QUOTAS = {"created": 2, "claimed": 1, "closed": 10, "heard": 50, "trespassed": 100}
QUOTAS |= {what: per for part in PARTS for what, per in part.QUOTAS.items()}
# The task whose items may end for each of these reasons. Its own rule says when.
EXPECTED_ENDINGS = {"compensated": "order", "replay_mismatch": "unsafe_edit", "missed": "tick"}


def nothing_acknowledged_is_lost(notes, stored):
    items, histories = stored.items, stored.histories()
    for entry in notes["created"]:
        item = items.get(entry["work"])
        if not item or (item.name, item.payload) != (entry["name"], entry["payload"]):
            yield f"{entry['work']} was created, and is not stored as it was sent"
    submitted = stored.where(source="manual", parent=None)
    for name, copies in grouped(submitted, lambda item: item.name).items():
        # A source id is remembered only until its item is pruned.
        created = sorted((event.id, event.work) for i in copies for event in histories[i.id][:1])
        if not all(pruning.may_be_pruned(stored, a[1], b[0]) for a, b in pairwise(created)):
            yield f"{name} is stored as {len(copies)} items"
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
        if not payments.events_of_step(stored, entry["work"], entry["step"], "execution_succeeded"):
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
        kept = [event.detail["ref"] for event in stored.events_of(entry["work"], "replied")]
        if not _is_stuck(items.get(entry["work"])) and (
            entry["ref"] not in kept or (entry["work"], entry["value"]) not in heard
        ):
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
            holder = {"owner": event.actor, "attempt": event.detail.get("attempt")}
            holders[event.work] = last_holders[event.work] = holder
        elif event.became:
            holders.pop(event.work, None)
            if running_on.get(item.key) == item.id:
                del running_on[item.key]
    for item in stored.where(status="done", claim_mode="open"):
        closer = {fact: (item.result or {}).get(fact) for fact in ("owner", "attempt")}
        if closer != last_holders.get(item.id):
            yield f"{item.result} closed {item.id}, which {last_holders.get(item.id)} held"
    for entry in notes["renewed"]:
        if entry["owner"] != entry["holder"]["owner"]:
            yield f"{entry['holder']} renewed {entry['work']}, which {entry['owner']} held"
    granted = _grants(stored)
    began = Counter((entry["work"], entry["owner"], entry["attempt"]) for entry in notes["claimed"])
    for lease, count in began.items():
        if count > granted[lease] > 0:
            yield f"{lease} was granted {granted[lease]} times, and taken up {count} times"


def every_item_ends_or_waits(notes, stored):
    """Plans, and the items of a mirror or a hook, are left to their own rules."""
    cancelled = {entry["work"] for entry in notes["cancelling"]}
    for item in stored.where(claim_mode="open"):
        if item.status.startswith("waiting_"):
            if not (item.deadline and _is_open(item, stored)):
                yield f"{item.id} waits on {item.waiting_ref}, from which nothing more can come"
        elif item.status not in ENDED:
            yield f"{item.id} is still {item.status}"
        elif item.status != "done" and EXPECTED_ENDINGS.get(item.reason) != item.task:
            asked = item.status == "cancelled" and cancelled & {item.id, item.parent}
            if not asked:
                yield f"{item.id} ended as {item.status} ({item.reason}), which nobody asked for"


def _is_open(item, stored):
    kind, _, subject = (item.waiting_ref or "").partition(":")
    if kind == "child":
        return any(child.status not in ENDED for child in stored.children[item.id])
    if kind == "effect":
        step = subject.partition(":")[2]
        types = [e.type for e in stored.histories()[item.id] if e.detail.get("id") == step]
        return "execution_requested" in types and "execution_succeeded" not in types
    if kind == "ok":
        return item.waiting_ref not in stored.receipts
    return kind in ("inbox", "budget")  # their own rules find one that is over


def _is_stuck(item):
    """Whether it waits on an unknown effect, and so cannot go on to hear a reply."""
    return item and (item.waiting_ref or "").startswith("effect:")


def nothing_is_unexpected(notes, stored):
    for entry in notes["surprise"]:
        yield entry["error"]


def enough_work_was_done(notes, stored):
    yield from (f"nothing was {what}" for what in QUOTAS if not notes[what])
    if notes["fault"]:
        yield from lags(notes, until=notes["fault"][-1]["at"]).values()
    if not any(event.reason == "lease_expired" for event in stored.events):
        yield "no lease expired"
    if not stored.pruned:
        yield "nothing was pruned"


def lags(notes, until):
    """A finding for each quota that is not met. Only work during the faults counts."""
    at = itemgetter("at")  # the notes of each kind are in this order
    faults, found = bisect_left(notes["fault"], until, key=at), {}
    for what, per in QUOTAS.items() if faults else ():
        before = bisect_left(notes[what], notes["fault"][0]["at"], key=at)
        done = bisect_right(notes[what], until, key=at) - before
        if done < faults // per:
            found[what] = f"only {done} {what} amid {faults} faults"
    return found


def _grants(stored):
    claims = (event for event in stored.events if event.became == "running")
    return Counter((event.work, event.actor, event.detail.get("attempt")) for event in claims)


RULES = (
    nothing_acknowledged_is_lost,
    no_item_has_two_holders,
    payments.no_effect_repeats,
    every_item_ends_or_waits,
    async_handlers.each_branch_replays_its_own_values,
    waits.concurrent_waits_have_one_outcome,
    compensation.undone_work_is_not_retried,
    deploys.a_deploy_continues_or_stops_an_item,
    inbox.no_message_is_lost_or_received_twice,
    streams.a_stream_has_each_value_once,
    large_values.a_large_value_stays_whole,
    budgets.a_budget_stops_reads_and_counts_each_once,
    plans.only_a_verdict_completes_a_plan_step,
    schedules.each_fire_time_has_one_item,
    mirrors.a_mirror_has_one_item_for_each_row,
    spool.the_spool_delivers_each_record_once,
    pruning.only_what_is_due_is_pruned,
    a_stall_alone_runs_no_handler_twice,
    nothing_is_unexpected,
    enough_work_was_done,
)


def check(notes, stored):
    """Return the findings of each broken rule, by the rule's name."""
    notes = defaultdict(list, notes)
    return {rule.__name__: found for rule in RULES if (found := list(rule(notes, stored)))}
