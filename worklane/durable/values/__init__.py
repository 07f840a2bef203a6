"""Storing a step's arguments, value or error as JSON, and rebuilding them for a replay."""
