"""Defines the values that an agent and its callers exchange, and what it may spend."""
