"""Keeps a ledger in one SQLite file, in WAL mode, which any number of processes can share."""
