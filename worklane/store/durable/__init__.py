"""Queries for handlers, outside runs and plans: effects, seals and snapshots."""
