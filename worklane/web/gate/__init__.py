"""Zehrava Gate's run API, for the clients that were written for it."""
