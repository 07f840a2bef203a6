"""Defines the commands that check and maintain a whole ledger."""
