"""A worker that claims, and lets each item's policy decide which failures are tried again."""

import worklane


def fetch(page: str, attempt: int) -> str:
    """Stands in for a service that is busy at first, and has no page called "missing"."""
    if page == "missing":
        raise worklane.Failure("validation", "no such page")
    if attempt == 1:
        raise worklane.Failure("rate_limit", "slow down", retry_after="100ms")
    return f"the text of {page}"


with worklane.Ledger("example.db") as ledger:
    policy = {"retry": {"max_attempts": 3, "initial_backoff_sec": 0.1}}
    for page in ("news", "missing"):
        ledger.create_work(task="fetch", payload=page, policy=policy)

    # A real worker loops for ever. A job that can outlast lease_ttl also calls lease.renew().
    while lease := ledger.claim(owner="fetcher-1", task="fetch", wait="1s"):
        try:
            text = fetch(lease.work.payload, lease.work.attempt)
        except Exception as error:
            work = lease.fail(error)
        else:
            work = lease.close_out("done", result=text)
        print(f"{work.payload}, attempt {work.attempt}: {work.status}")
