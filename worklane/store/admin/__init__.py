"""Backs up, copies, upgrades and prunes a whole ledger."""
