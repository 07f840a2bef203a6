"""Stores what a handler emits, for readers to follow while it runs.

The stream is not part of the journal: no replay depends on it, and no seal covers it. Readers are
in `ledger/watching/streams.py`.
"""
