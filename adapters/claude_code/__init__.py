"""Claude Code's turns as work, from its hooks.

A process starts for every tool call, so nothing here imports the ledger. Each hook updates its
session's file and appends to the spool. The monitor reads both.
"""
