"""Runs the monitor, which sweeps the ledger to expire leases, wake retries and do other upkeep.

`sweep.py` lists the duties of a sweep, and `duties/` has their code. `daemon.py` sweeps on a timer,
and `once.py` sweeps a single time.
"""
