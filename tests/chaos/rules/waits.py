"""Judges the waits that are open together."""

from tests.chaos.stored import grouped

KEEP_WARM = {"keep_warm": "30s"}  # the options of the tasks whose names end in `_warm`

QUOTAS = {"won": 100} | ({"stayed_warm": 50} if KEEP_WARM else {})


def concurrent_waits_have_one_outcome(notes, stored):
    for entry in notes["gathered"]:
        if entry["squares"] != [1, 4, 9]:
            yield f"the map of {entry['work']} gave {entry['squares']}"
        if [child.status for child in stored.children[entry["work"]]] != ["done"] * 3:
            yield f"the map of {entry['work']} returned without three finished children"
    races = grouped(notes["won"], lambda entry: entry["work"])
    offers = {(entry["work"], entry["side"]) for entry in notes["offering"]}
    for work, entries in races.items():
        winners = {entry["winner"] for entry in entries}
        if len(winners) > 1:
            yield f"the race of {work} had two winners"
        if not {(work, winner) for winner in winners} <= offers:
            yield f"the race of {work} was won by a reply that nobody sent"
    for entry in notes["offered"]:
        if entry["work"] not in races:
            yield f"the race of {entry['work']} got a reply, and has no winner"
