"""Mirrors a host's SQLite tables: `cursor` finds what has changed, and `rows` records it."""
