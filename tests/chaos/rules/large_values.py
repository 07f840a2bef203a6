"""Judges the large values, by digests that the handler and the checker each compute."""

from tests.chaos.stored import grouped

QUOTAS = {"reread": 250}


def a_large_value_stays_whole(notes, stored):
    for work, entries in grouped(notes["downloaded"], lambda entry: entry["work"]).items():
        digests = {entry["digest"] for entry in entries}
        if len(digests) > 1:
            yield f"a replay of {work} got another large value"
        if not digests <= stored.digests.get(work, set()):
            yield f"the large value of {work} is not stored as its handler got it"
