"""Stores a step's errors and argument changes as JSON, and rebuilds them for a replay."""
