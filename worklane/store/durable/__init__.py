"""Reads and writes the effects, checkpoints and snapshots of handlers, outside runs and plans."""
