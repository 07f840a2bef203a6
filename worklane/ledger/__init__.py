"""Records what work exists, who holds it and how it ended, in the same way on every database.

Start with `api.py`, which defines `Ledger`, and then read `rules/lifecycle.py`. The folders:

    rules/       decides how an item may change: creation, claims, waits, retries and endings
    leases/      keeps a lease: the holder's handle, background renewal, and grace after a pause
    watching/    waits for the ledger to change
    views/       reads what people and tools are shown: status, lists, trends and exports
    retention/   archives and deletes old items
    access/      issues and checks the access tokens of the HTTP server

`Ledger` inherits its reads from `reading.py`, and its changes to one item from `item_actions.py`.
`aio.py` wraps it for asyncio. The SQL is in `worklane.store`.

Every command imports `Ledger`, so the methods of a feature that few commands use import it when
they are called. They name its results as in `"worklane.Snapshot"`, so that `get_type_hints` works.
"""
