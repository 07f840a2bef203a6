"""The daemon. `sweep.py` lists its duties, and each has a file of its own."""
