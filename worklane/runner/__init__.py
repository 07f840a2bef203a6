"""Runs a program under a lease, for `worklane run`.

Only `leased_program` uses the ledger. The other modules handle the process, its signals and the
terminal, much as a shell does.
"""
