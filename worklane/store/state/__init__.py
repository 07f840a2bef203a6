"""Queries on what belongs to no item: cursors, access tokens and named values."""
