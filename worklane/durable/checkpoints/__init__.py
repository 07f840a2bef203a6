"""Seals over an item's events, and the checks that use them."""
