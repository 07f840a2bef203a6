"""Provides what a handler calls (`ctx` and `worklane.step`), and makes each kind of step.

Start with `context.py`. The steps are in `calls.py`, `waits.py` and `records.py`.
"""
