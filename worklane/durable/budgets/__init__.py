"""Counts what the model calls of a handler use, and stops it when a budget is spent."""
