"""Reads what people and tools are shown of the ledger. Nothing here changes an item."""
