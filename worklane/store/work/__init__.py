"""Queries on items: their rows, events, queue, leases and waits."""
