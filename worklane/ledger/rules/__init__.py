"""The rules, each a function of a transaction, for every database. Start with `lifecycle.py`."""
