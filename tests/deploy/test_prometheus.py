"""The scrape config, the alert rules and the dashboard, against a real Prometheus."""

import json
import math
import re
import shutil
import subprocess
import urllib.parse
import urllib.request
from pathlib import Path

import pytest

from tests.support.finished import finish
from tests.support.processes import WORKLANE, eventually, program
from worklane import Ledger

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "deploy/prometheus"
PANELS = json.loads((ROOT / "deploy/grafana/worklane.json").read_text())["panels"]

METRIC = re.compile(r"\bworklane_\w+")
TASK = 'réfund "now" \\ {x}'
THRESHOLD = re.compile(r" (>|==) [\d.e+]+$")


def test_promtool_accepts_the_config_and_passes_the_alert_cases():
    for check in (["check", "config", "prometheus.yml"], ["test", "rules", "alerts_test.yml"]):
        ran = subprocess.run([program("promtool"), *check], cwd=FOLDER, capture_output=True)
        assert ran.returncode == 0, (ran.stdout + ran.stderr).decode()


def test_every_alert_has_a_case_and_is_documented():
    alerts = set(re.findall(r"alert: (\w+)", (FOLDER / "alerts.yml").read_text()))
    for file in (FOLDER / "alerts_test.yml", ROOT / "docs/reference/monitoring.md"):
        assert set(re.findall(r"Worklane[A-Z]\w+", file.read_text())) == alerts


class Prometheus:
    def __init__(self, address):
        self._address = address
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(self, path, **parameters):
        url = f"http://{self._address}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        with self._opener.open(url, timeout=30) as response:
            return json.load(response)["data"]

    def series(self, query):
        query = query.replace("$ledger", "default").replace("$__rate_interval", "5m")
        query = query.replace("$task", ".*")
        return self.get("query", query=query)["result"]

    def values(self, query):
        return [float(series["value"][1]) for series in self.series(query)]

    def by_task(self, query):
        return {each["metric"]["task"]: float(each["value"][1]) for each in self.series(query)}


@pytest.fixture
def prometheus(spawn, sqlite, tmp_path):
    """The shipped config, sped up, scraping two monitors of one ledger."""

    def start(name, *command):
        with (tmp_path / f"{name}.log").open("w") as log:
            spawn(*command, stdout=log, stderr=log)

    def logged(name, pattern):
        return eventually(lambda: re.search(pattern, (tmp_path / f"{name}.log").read_text()), 90)

    server, any_port, bound = program("prometheus"), "127.0.0.1:0", r"(127\.0\.0\.1:[1-9]\d*)"
    for name in ("a", "b"):
        start(name, *WORKLANE, "monitor", "--db", sqlite.location, "--listen", any_port)
    targets = [logged(name, bound)[1] for name in ("a", "b")]

    config = (FOLDER / "prometheus.yml").read_text()
    config, replaced = re.subn(r'\["127\.0\.0\.1:8747"\]', json.dumps(targets), config)
    assert replaced == 1
    (tmp_path / "prometheus.yml").write_text(config.replace("15s", "1s"))
    shutil.copy(FOLDER / "alerts.yml", tmp_path)
    start(
        "prometheus",
        server,
        f"--config.file={tmp_path}/prometheus.yml",
        f"--storage.tsdb.path={tmp_path}/tsdb",
        f"--web.listen-address={any_port}",
    )
    logged("prometheus", "Server is ready")
    return Prometheus(logged("prometheus", f'Listening on" address={bound}')[1])


def test_panels_and_alerts_read_real_metrics_and_count_work_once(prometheus, sqlite):
    def both_monitors_report(query, value):
        eventually(lambda: prometheus.values(query) == [value, value], 90)

    with Ledger(sqlite.location) as ledger:
        ledger.create_work(task=TASK)
        ledger.pause(task="unused")
        # A rate needs a sample from before the work.
        both_monitors_report('worklane_task_items{task!="other", status="queued"}', 1)
        for ending in ("done", "done", "failed"):
            finish(ledger, ending, task=TASK)
        with ledger.track() as lease:
            lease.wait("user", "approval")
        for _ in range(2):
            ledger.create_work()
    both_monitors_report('worklane_items{source="manual", status="queued"}', 3)
    both_monitors_report("rate(worklane_sweep_duration_seconds_count[5m]) > bool 0", 1)

    rules = [rule for group in prometheus.get("rules")["groups"] for rule in group["rules"]]
    assert len(rules) == (FOLDER / "alerts.yml").read_text().count("- alert:")
    true_now = [rule["name"] for rule in rules if prometheus.values(rule["query"])]
    assert true_now == ["WorklaneNoWorker"]  # nothing runs the queued item of TASK

    # A quiet alert returns nothing, and so would a wrong one: ask for what it measures.
    measures = [THRESHOLD.sub("", rule["query"]) for rule in rules]
    panels = {panel["title"]: [target["expr"] for target in panel["targets"]] for panel in PANELS}
    scraped = set(prometheus.get("label/__name__/values"))
    for query in [*measures, *(query for queries in panels.values() for query in queries)]:
        assert set(METRIC.findall(query)) <= scraped, query
        values = prometheus.values(query)
        assert values and all(map(math.isfinite, values)), query
        if re.search(r"worklane_(?!sweep_|duty_)", query):
            assert query.count("max without (instance)") == len(METRIC.findall(query)), query
    assert sorted(prometheus.values(panels["Live items"][0])) == [0, 0, 0, 1, 3]
    assert prometheus.by_task(panels["Backlog by task"][0]) == {TASK: 1, "other": 0}
    ended, failed, ran = (
        prometheus.by_task(panels[f"{title} by task"][0])
        for title in ("Endings", "Failures", "Run time")
    )
    assert (ended[TASK] > failed[TASK] > 0, failed["other"], list(ran)) == (True, 0, [TASK])

    families = {re.sub("_(bucket|count|sum)$", "", n) for n in scraped if METRIC.match(n)}
    manual = (ROOT / "docs/reference/monitoring.md").read_text()
    documented = re.findall(r"(?m)^\| `(worklane_\w+)`", manual)
    assert set(documented) == {name for name in families if not name.endswith("_created")}
