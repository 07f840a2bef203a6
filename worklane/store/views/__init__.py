"""Reads the ledger for lists, exports, counts and the dashboard."""
