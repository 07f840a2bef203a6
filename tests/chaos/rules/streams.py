"""Judges each stream, both as it is stored and as its viewer saw it."""

from tests.chaos.stored import Emitted

QUOTAS = {"watched": 100}


def a_stream_has_each_value_once(notes, stored):
    drafts = {}
    for entry in notes["drafted"]:
        if drafts.setdefault(entry["work"], entry["tokens"]) != entry["tokens"]:
            yield f"{entry['work']} got two different drafts"
    for entry in notes["watched"]:
        work, seen = entry["work"], [Emitted(*value) for value in entry["values"]]
        yield from _faults(f"the watched stream of {work}", seen, drafts.get(work))
        if work not in stored.pruned and stored.streams.get(work) != seen:
            yield f"the stream of {work} is not what its viewer saw"
    for item in stored.where(task="write"):
        if item.id in drafts and item.id not in stored.pruned:
            stream = stored.streams.get(item.id, [])
            yield from _faults(f"the stream of {item.id}", stream, drafts[item.id])


def _faults(title, stream, draft):
    if [each.position for each in stream] != list(range(1, len(stream) + 1)):
        yield f"{title} has a gap"
    if (own := [each.value for each in stream if not each.step]) != ["start", "end"]:
        yield f"{title} has {own} from the handler's own code"
    last_try = max((each.try_number for each in stream if each.step), default=0)
    if [each.value for each in stream if each.step and each.try_number == last_try] != draft:
        yield f"{title} does not end with the draft that its handler got"
