"""Offers plans and work items to agents as tools, over the Model Context Protocol (MCP).

This layer only translates calls and results. The ledger makes every decision.
"""
