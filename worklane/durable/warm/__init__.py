"""Implements `keep_warm`: a handler stays in memory across a wait, and goes on with no replay.

    running --only waits are left--> warm --this worker claims the item--> running
                                      |
                                      +--anything else--> evicted: it unwinds, as at any wait

The ledger does not know of this. It gets the same commit as for any wait, so the lease ends and any
worker can replay the item. A warm handler goes on only if nobody has run the item or changed its
journal since that commit. The journal is then what one long execution would have written.

`execution.py` is one such handler, `pool.py` holds those of a worker, and `head_start.py` makes
other workers leave an item to the one that has its handler.
"""
