import re
import tomllib
from pathlib import Path

import pytest

from worklane import InvalidInput, Settings

JOBS = {"db": "app.db", "table": "jobs", "statuses": {"new": "queued", "sent": "running"}}


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"mirror": JOBS}, "double brackets"),
        ({"mirror": [{"db": "app.db"}]}, "give it table and statuses"),
        ({"mirror": [JOBS, JOBS]}, "two mirrors are called 'jobs'"),
        ({"mirror": [JOBS | {"filtre": "1"}]}, "did you mean 'filter'?"),
        ({"mirror": [JOBS | {"db": "postgresql://db/app"}]}, "only SQLite"),
        ({"mirror": [JOBS | {"priority": 1}]}, "a name in quotes"),
        ({"mirror": [JOBS | {"statuses": {"new": "qeued"}}]}, "did you mean 'queued'?"),
        ({"mirror": [JOBS | {"statuses": {"new": "retry_scheduled"}}]}, "use queued"),
        ({"mirror": [JOBS | {"statuses": {"new": "queued", "NEW": "done"}}]}, "given twice"),
        ({"mirror": [JOBS | {"source": "scheduler"}]}, "needs run_id"),
        ({"mirror": [JOBS | {"final": ["snt"]}]}, "did you mean 'sent'?"),
        ({"mirror": [JOBS | {"final": ["sent"]}]}, "needs an owner"),
        ({"mirror": [JOBS | {"closed_by": {"filter": "1"}}]}, "give it match"),
        ({"zylos": {"recent": "lately"}}, 'or "all"'),
        ({"zylos": {"close_on_reply": "no"}}, "true or false"),
    ],
)
def test_a_wrong_mapping_is_refused_with_advice(table, said):
    with pytest.raises(InvalidInput, match=re.escape(said)):
        Settings.from_table(table)


def test_the_zylos_folder_is_the_one_named_or_else_the_runtimes_own(monkeypatch, tmp_path):
    monkeypatch.setenv("ZYLOS_DIR", "/srv/zylos")
    assert Settings.from_table({"zylos": {}}).zylos.dir == Path("/srv/zylos")
    assert Settings.from_table({"zylos": {"dir": "z"}}, tmp_path).zylos.dir == tmp_path / "z"


def test_the_manuals_settings_are_valid():
    page = (Path(__file__).parents[2] / "docs/how-to/track-a-runtime.md").read_text()
    section = page.partition("## Mirror SQLite tables")[2].partition("\n## ")[0]
    blocks = re.findall(r"```toml\n(.*?)```", section, re.DOTALL)
    read = [Settings.from_table(tomllib.loads(block)) for block in blocks]
    assert read
    assert all(settings.mirror or settings.zylos for settings in read)
