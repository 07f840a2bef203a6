"""Reads and checks a plan as its planner wrote it."""
