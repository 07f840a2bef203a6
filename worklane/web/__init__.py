"""Serves the HTTP API and the dashboard.

This layer only translates requests and presents results. The ledger makes every decision.
"""
