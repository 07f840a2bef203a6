"""Keeps a ledger in one PostgreSQL schema, which any number of machines can share."""
