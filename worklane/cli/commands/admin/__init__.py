"""Commands that look after a whole ledger."""
