"""Puts messages in an item's inbox, and passes unread ones on when the item is done.

A sender, a handler that begins to wait, and an ending all lock the item first. So a message comes
either before the ending, which then sees it, or after it, and is refused or starts a new item.
"""

from typing import Any

from worklane.ledger.rules import creation, lifecycle
from worklane.model import typed
from worklane.model.agent.messages import (
    MAX_UNREAD,
    MAX_UNREAD_BYTES,
    PASSED_EVENT,
    SENT_EVENT,
    MessageReceipt,
    inbox_ref,
)
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.ids import new_source_id
from worklane.model.input import values
from worklane.model.status import ClaimMode, EventType, Status
from worklane.model.work import NewWork, Work, describe
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.work import events, items, messages, open_waits
from worklane.store.work.items import Stamp
from worklane.store.work.messages import Address, NewMessage

# What the next item of a conversation keeps from the one before it.
_INHERITED = ("source_system", "task", "key", "priority", "policy", "policy_given", "trace_context")


def new_message(value: Any, topic: str | None, message_id: Any, actor: str) -> NewMessage:
    topic = values.optional_name(topic, "topic")
    message_id = values.optional_name(message_id, "message_id")
    plain, types = typed.dump(value, "the message")
    text = values.dump_json(plain)
    types_text = None if types is None else values.dump_json(types)
    size = len(text.encode()) + len(types_text or "")
    return NewMessage(topic, message_id, actor, size, text, types_text)


def first_item(new: NewWork, settings: Settings) -> creation.Draft:
    """Check the item that `send_by_key` starts if none is live."""
    if new.task is None or new.key is None:
        raise InvalidInput("a message needs both a task and a key, to say whose inbox it is for")
    return creation.draft(new, settings)


def send(tx: Tx, work_id: str, message: NewMessage) -> MessageReceipt:
    return _send(tx, lifecycle.lock_without_values(tx, work_id), message, None)


def send_by_key(tx: Tx, first: creation.Draft, message: NewMessage) -> MessageReceipt:
    """Send to the live item that has the task and key of `first`. If none has, create `first`."""
    address = Address(first.fields["key"], first.fields["task"])
    tx.lock_name(f"inbox:{address.key}")  # or two first senders would each start an item
    if message.message_id and (known := messages.item_that_has(tx, address, message.message_id)):
        return MessageReceipt("duplicate", known)
    while work_id := messages.live_item_at(tx, address):
        # If it ended before we got its lock, look again: its ending may have started another.
        if (work := items.lock_without_values(tx, work_id)) and not work.finished:
            return _send(tx, work, message, address)
    work, _ = creation.create(tx, first, message.actor)
    _store(tx, work, message, address)
    return MessageReceipt("started", work.work_id)


def _send(tx: Tx, work: Work, message: NewMessage, address: Address | None) -> MessageReceipt:
    # Look for a duplicate first: a sender that missed its receipt must not be told "refused".
    if message.message_id and messages.has(tx, work.work_id, message.message_id):
        return MessageReceipt("duplicate", work.work_id)
    if work.finished:
        raise NotAllowed(f"{describe(work)}, so the message was not sent: requeue it first")
    count, size = messages.unread_count_and_size(tx, work.work_id)
    if count >= MAX_UNREAD or size + message.size > MAX_UNREAD_BYTES:
        raise NotAllowed(
            f"the inbox of {work.work_id} is full, so the message was not sent: the limit is "
            f"{MAX_UNREAD} unread messages or 16 MiB. Send it again when the item has read some"
        )
    _store(tx, work, message, address)
    # The wait stays open, with its deadline, as another branch of the handler may get the message.
    ref = inbox_ref(work.work_id, message.topic)
    if work.waiting_step and any(wait.ref == ref for wait in open_waits.of_work(tx, work.work_id)):
        stamp = Stamp(EventType.TRANSITION, message.actor)
        lifecycle.move(tx, work, Status.QUEUED, stamp, SENT_EVENT)
    return MessageReceipt("sent", work.work_id)


def _store(tx: Tx, work: Work, message: NewMessage, address: Address | None) -> None:
    named = {"topic": message.topic, "message_id": message.message_id}
    detail = {name: value for name, value in named.items() if value}
    event = events.append(tx, work.work_id, SENT_EVENT, message.actor, payload=detail or None)
    messages.add(tx, work.work_id, event.event_id, message, address)


def pass_on_unread(tx: Tx, done: Work) -> None:
    """Move the unread messages that were sent by key to a new item with the same task and key.

    They stay if the item read none at all, because the new one would do the same, for ever.
    """
    work_id = done.work_id
    if not (messages.has_unread_by_key(tx, work_id) and messages.has_read_any(tx, work_id)):
        return
    fields = {name: getattr(done, name) for name in _INHERITED}
    fields |= {"source_id": new_source_id(), "source_run_id": work_id}
    fields |= {"parent_id": None, "claim_mode": ClaimMode.OPEN}
    successor, _ = creation.create(tx, creation.Draft(fields, anonymous=True), lifecycle.LEDGER)
    count = messages.move_unread_by_key(tx, work_id, successor.work_id)
    detail = {"count": count, "from": work_id, "to": successor.work_id}
    for each in (work_id, successor.work_id):
        events.append(tx, each, PASSED_EVENT, lifecycle.LEDGER, payload=detail)
