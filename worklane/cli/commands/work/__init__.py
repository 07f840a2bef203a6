"""Defines the commands that create, claim, answer, end and show items."""
