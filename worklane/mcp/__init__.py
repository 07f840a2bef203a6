"""Tools for agents, over the Model Context Protocol. They translate; the ledger decides."""
