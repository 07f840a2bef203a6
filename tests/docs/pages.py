"""The repository's Markdown pages, split into prose and code blocks."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
FOLDERS = [
    ROOT / name
    for name in ("adapters", "benchmarks", "deploy", "examples", "monitor", "tests", "worklane")
]
PAGES = [*ROOT.glob("*.md"), *MANUAL, *sorted(p for top in FOLDERS for p in top.rglob("*.md"))]

_BLOCK = re.compile(
    r"^(?: *<!-- not run: (?P<reason>[^\n]+) -->\n)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<code>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)


@dataclass(frozen=True)
class Block:
    language: str
    code: str
    not_run: str | None  # the reason in its marker


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page):
    return [
        Block(found["language"], textwrap.dedent(found["code"]), found["reason"])
        for found in _BLOCK.finditer(page.read_text("utf-8"))
    ]


def prose(page):
    return _BLOCK.sub("", page.read_text("utf-8"))
