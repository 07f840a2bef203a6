"""Judges the messages of the conversations."""

from itertools import pairwise

from tests.chaos.rules.pruning import may_be_pruned
from tests.chaos.stored import grouped

QUOTAS = {"received": 10}


def no_message_is_lost_or_received_twice(notes, stored):
    """A message's place is the item and the turn that received it."""
    received = {(entry["work"], entry["turn"], entry["message"]) for entry in notes["received"]}
    for (work, turn), entries in grouped(received, lambda entry: entry[:2]).items():
        if len(entries) > 1:
            yield f"turn {turn} of {work} got {len(entries)} different messages"

    def order(entry):
        history = stored.histories()[entry[0]]
        return history[0].id if history else 0, entry[1]

    places = grouped(sorted(received, key=order), lambda entry: entry[2])
    sent = (event for event in stored.events if event.type == "message_sent")
    deliveries = grouped(sent, lambda event: event.detail["message_id"])
    for message in {entry["message"] for entry in notes["sent"]} | deliveries.keys():
        if message not in places:
            yield f"the message {message} was sent, and never received"
    senders = {entry["message"]: entry["sender"] for entry in notes["sending"]}
    for message, entries in places.items():
        if message not in senders:
            yield f"the message {message} was received, and never sent"
        # An id is remembered only until its item is pruned.
        repeats = zip(entries[:-1], deliveries[message][1:], strict=False)
        excused = sum(may_be_pruned(stored, entry[0], again.id) for entry, again in repeats)
        if len(entries) - excused > 1:
            yield f"the message {message} was received {len(entries)} times"
    for messages in grouped(filter(places.__contains__, senders), senders.get).values():
        for first, second in pairwise(messages):
            if order(places[second][0]) < order(places[first][0]):
                yield f"the message {second} was received before {first}"
