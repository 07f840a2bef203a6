"""Judges the budgets. A family makes one call at a time, so it can pass its budget by one call."""

import math

QUOTAS = {"spent_more": 100}

TOKENS_PER_CALL, FIRST_BUDGET, RAISED_BUDGET = 10, 15, 100


def a_budget_stops_reads_and_counts_each_once(notes, stored):
    raising_at = {entry["work"]: entry["at"] for entry in notes["raising"]}
    for entry in notes["thought"]:
        is_spent = entry["earlier_calls"] * TOKENS_PER_CALL >= FIRST_BUDGET
        if is_spent and entry["at"] < raising_at.get(entry["work"], math.inf):
            yield f"a model was called after {entry['work']} had spent its budget"
    for entry in notes["raised"]:
        if not stored.events_of(entry["work"], "budget_set"):
            yield f"{entry['work']} has lost the raise of its budget"
    for payer in stored.where(task="research"):
        family = [payer, *stored.children[payer.id]]
        calls = sum(len(stored.events_of(item.id, "execution_succeeded")) for item in family)
        usage = [event for item in family for event in stored.events_of(item.id, "usage_recorded")]
        spent = sum(event.detail["data"]["tokens"] for event in usage)
        if spent != calls * TOKENS_PER_CALL:
            yield f"{payer.id} counted {spent} tokens for {calls} calls"
        if payer.id not in stored.pruned and (total := stored.tokens.get(payer.id, 0)) != spent:
            yield f"{payer.id} has a total of {total} tokens, and events of {spent}"
        budget = RAISED_BUDGET if stored.events_of(payer.id, "budget_set") else FIRST_BUDGET
        if spent < budget and any(item.waiting_ref == f"budget:{payer.id}" for item in family):
            yield f"the budget of {payer.id} is not spent, and an item waits on it"
