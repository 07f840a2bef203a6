"""Holds the rules for an agent's inbox, budget, maps of children, and requests for approval."""
