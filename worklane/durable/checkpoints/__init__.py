"""Seals an item's events in checkpoints, and uses the seals to detect a changed history.

Start with `sealing.py`.
"""
