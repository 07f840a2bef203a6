"""Defines the methods of `Ledger` that send messages, and list those that are unread."""

from typing import TYPE_CHECKING, Any

import worklane
from worklane.ledger.item_actions import ItemActions, checked_id
from worklane.model.input.values import MAX_INTEGER
from worklane.model.work import NewWork

if TYPE_CHECKING:
    from worklane.model.agent.messages import Message


class Sending(ItemActions):
    def send(
        self,
        work_id: str,
        value: Any,
        *,
        topic: str | None = None,
        message_id: str | int | None = None,
    ) -> "worklane.MessageReceipt":
        """Put a message in the item's inbox, for its handler's `ctx.receive` or `ctx.poll`.

        Raises `NotAllowed` if the item has ended, or its inbox is full. A second message with the
        same `message_id` changes nothing.
        """
        from worklane.ledger.rules.agent import inbox

        work_id = checked_id(work_id)
        message = inbox.new_message(value, topic, message_id, self._actor)
        return self._store.write(lambda tx: inbox.send(tx, work_id, message))

    def _send_by_key(
        self, first: NewWork, value: Any, topic: str | None, message_id: str | int | None
    ) -> "worklane.MessageReceipt":
        """Send to the live item that has the task and key of `first`, or else create `first`."""
        from worklane.ledger.rules.agent import inbox

        draft = inbox.first_item(first, self.settings)
        message = inbox.new_message(value, topic, message_id, self._actor)
        return self._store.write(lambda tx: inbox.send_by_key(tx, draft, message))

    def _unread(self, work_id: str, after: int = 0, limit: int = MAX_INTEGER) -> "list[Message]":
        from worklane.store.work import messages

        work_id = self.get(work_id).work_id
        return self._store.read(lambda tx: messages.unread(tx, work_id, after, limit))
