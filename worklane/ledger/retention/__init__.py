"""Prunes finished items, so that the ledger does not grow for ever.

`due` finds what may go, `archive` saves it, and `removal` deletes it. `pruning` does all three for
`worklane prune`. The monitor does the same a few pages at a time.
"""
