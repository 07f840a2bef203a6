"""The rules, each written once for every database. Start with `lifecycle.py`."""
