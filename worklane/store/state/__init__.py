"""Reads and writes what belongs to no item: cursors, access tokens and named values."""
