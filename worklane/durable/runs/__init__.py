"""Runs that an agent drives from its own loop."""
