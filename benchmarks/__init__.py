"""Measures worklane's speed, mostly as a ratio to a peer. Run `python -m benchmarks`."""
