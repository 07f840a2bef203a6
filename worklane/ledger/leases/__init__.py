"""Keeps a lease: the holder's handle, renewal in the background, and grace after a pause."""
