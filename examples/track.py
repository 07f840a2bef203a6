"""Put a block of code on the record. The lease is renewed for as long as the block runs."""

import shutil

import worklane

with worklane.Ledger("example.db") as ledger:
    with ledger.track("control", task="check-disk") as checked:
        free = shutil.disk_usage(".").free
        checked.append_event("measured", payload={"free_bytes": free})

    try:
        with ledger.track("control", task="read-port") as broken:
            port = int("eighty")
    except ValueError:
        pass  # the exception is still yours to handle, and the ledger has recorded it

    print(checked.work.task, checked.work.status)
    print(broken.work.task, broken.work.status, "-", broken.work.summary)
