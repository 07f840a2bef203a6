from worklane.monitor.daemon import Monitor
from worklane.monitor.metrics import Metrics


def test_the_metric_counts_tasks_and_names_none(ledger):
    registry = Metrics(ledger, []).registry
    assert registry.get_sample_value("worklane_tasks_without_worker") == 0
    for task in ("a", "a", "b"):
        ledger.create_work(task=task)
    assert registry.get_sample_value("worklane_tasks_without_worker") == 2


def test_healthz_stays_ok_while_work_has_no_worker(ledger):
    ledger.create_work(task="refnud")
    monitor = Monitor(ledger)
    monitor._sweep()
    health = monitor.health()
    assert (health["ok"], health["state"], health["failing"]) == (True, "ok", [])
