"""Runs PostgreSQL for the tests, and what may stand in front of it."""
