"""Defines the plain values that all of worklane shares, and the checks on them.

Nothing here touches a database. Start with `status.py` and `work.py`.
"""
