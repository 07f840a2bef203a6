"""Waits for the ledger to change, for one caller or for many on one thread."""
