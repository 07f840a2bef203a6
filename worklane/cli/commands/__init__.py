"""Defines the commands. `cli/app.py` lists them, and imports only the one that is run."""
