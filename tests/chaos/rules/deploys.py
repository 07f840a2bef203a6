"""Judges the items whose code changed. `no_effect_repeats` finds a payment that is made again."""

QUOTAS = {"edited_safely": 100, "edited_unsafely": 100}


def a_deploy_continues_or_stops_an_item(notes, stored):
    """An item may also wait on an unknown payment, which `every_item_ends_or_waits` judges."""
    safe, unsafe = ({entry["work"] for entry in notes[what]} for what in QUOTAS)
    tipped = {entry["work"] for entry in notes["paid"] if entry["step"] == "tip"}
    for item in stored.items.values():
        if item.reason == "replay_mismatch" and item.id not in unsafe:
            yield f"{item.id} stopped as replay_mismatch, with no unsafe edit"
        if item.id in safe and item.status == "done" and item.id not in tipped:
            yield f"{item.id} is done without the step that its new code adds"
        is_unknown = (item.waiting_ref or "").startswith("effect:")
        if item.id in unsafe and item.reason != "replay_mismatch" and not is_unknown:
            yield f"{item.id} is {item.status} after an unsafe edit"
