"""The worker: it claims items, calls their handlers and commits how each ended."""
