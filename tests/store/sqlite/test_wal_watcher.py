import threading

from worklane import Ledger
from worklane.store.sqlite import wal_watcher


def test_a_commit_ends_a_wait_with_no_polling(sqlite, monkeypatch):
    monkeypatch.setattr(wal_watcher, "POLL_EVERY", 600)
    with Ledger(sqlite.location) as idle, Ledger(sqlite.location) as busy:
        store = idle._store
        store.wait_for_change(store.mark(), 0)
        store._watcher._last_write_at -= 3600
        waiter = threading.Thread(
            target=store.wait_for_change, args=(store.mark(), 600), daemon=True
        )
        waiter.start()
        waiter.join(0.05)
        assert waiter.is_alive()
        busy.create_work()
        waiter.join(30)
        assert not waiter.is_alive()
