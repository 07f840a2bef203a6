"""Preparing text and records for terminals, logs and API answers."""
