"""Judges the async handler's branches."""

QUOTAS = {"branched": 25}


def each_branch_replays_its_own_values(notes, stored):
    """A reference is made of a read's value and an id, so a replay must get both again."""
    paid = {(entry["work"], entry["step"]): entry["reference"] for entry in notes["paid"]}
    for entry in notes["branched"]:
        reference = paid.get((entry["work"], entry["step"]))
        if entry["reference"] != reference:
            yield f"{entry['work']} paid with {reference}, and went on with {entry['reference']}"
    for item in stored.where(task="split", status="done"):
        if item.result["attempt"] == 1:
            yield f"{item.id} is done in the attempt that failed"
