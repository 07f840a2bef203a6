"""What people and tools read from the ledger. Nothing here changes an item."""
