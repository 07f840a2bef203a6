import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from worklane import Ledger

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_readmes_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGES[0].read_text(), re.DOTALL)[1], names)
    with names["ledger"] as ledger:
        assert [work.status for work in ledger.list_work()] == ["done", "done"]


def test_the_quickstart_pays_once(tmp_path):
    page = (ROOT / "docs/quickstart.md").read_text().partition("## Wait for a person")[2]
    (tmp_path / "shop.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script],
        cwd=tmp_path,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.stdout.count("PAID") == 1 and "unknown" in done.stdout, done.stderr
    with Ledger() as ledger:
        assert [(work.status, work.result) for work in ledger.list_work()] == [
            ("done", "receipt-81")
        ]
