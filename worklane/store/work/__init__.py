"""Reads and writes items: their rows, events, queue, leases and waits."""
