"""Replays items against an app's code, to find the ones that deploying it would break.

dry_run.py    an execution that runs no step and commits nothing
verdicts.py   what the end of a dry run says about its item
checking.py   chooses the items, and replays each under a time limit
"""
