"""Runs real processes under random faults, and checks what they saw against the database.

See docs/contributing/chaos.md.
"""
