"""The HTTP API and the dashboard. They translate and present; the ledger decides."""
