"""Decides how an item may change. Each rule is a function of one transaction, on any database.

Read `schema.sql` first, then the modules in this order:

    lifecycle     the statuses, and `move`, through which every change of status goes
    creation      adding an item, once for each identity
    retries       failures, backoff and delays
    claims        taking and renewing a lease
    waits         waiting for a reply, and delivering it
    endings       close-out, cancel and requeue
    timeouts      deadlines and expired leases
    key_holds     keeping a key for an ended item whose effect is still in flight
    limits        a task's concurrency and rate limits
    observed      following work that another system runs
    by_status     queueing or retrying an item for a host that thinks in statuses

Each imports only modules that are listed before it, and these two, which import no other rules:

    key_turns     running the items of one key one at a time
    plan_guards   what ordinary operations may not do to a plan

`agent/` has the rules that only handlers and outside runs need.
"""
