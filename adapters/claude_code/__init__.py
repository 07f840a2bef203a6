"""Records each turn of Claude Code, and each background subagent, from the events of its hooks.

A new process starts for every tool call, so a hook avoids importing the ledger. Each hook updates
its session's file and appends to the spool. The monitor reads both.
"""
