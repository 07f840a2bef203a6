"""Gives a handler the messages in its item's inbox. `ledger/rules/agent/inbox.py` puts them there.

Only the holder of the lease reads an inbox. So an execution keeps a copy of the unread messages,
and shares them out among its calls in memory (`unread.py`, `calls.py`). The ledger counts a message
as read only from the commit of the journal entry that holds it (`read_marks.py`). After a crash,
each message is therefore either replayed from the journal or still unread.
"""
