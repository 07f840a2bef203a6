"""Shows an item's events as a run, and lets an agent's own loop record and resume outside runs.

Start with `api.py`.
"""
