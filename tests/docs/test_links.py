"""Every link leads to a file, and to a heading if it names one."""

import re
from collections import Counter

import pytest

from tests.docs.pages import FOLDERS, MANUAL, PAGES, README, ROOT, blocks, name, prose

TEXT_FILES = ("*.py", "*.sql", "*.toml", "*.service", "*.yml", "*.json", "*.sh", "*.mjs", "*.html")


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    counts = Counter(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings)
    return {f"{slug}-{n}" if n else slug for slug, count in counts.items() for n in range(count)}


def leads_somewhere(link, start):
    path, _, anchor = link.partition("#")
    target = start.parent / path if path else start
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(link, page)] == []


def test_a_link_to_a_missing_file_or_heading_is_found():
    links = ["#limits", "#no-such-heading", "LICENSE", "no-such-file.md"]
    assert [link for link in links if leads_somewhere(link, README)] == ["#limits", "LICENSE"]


def test_every_page_that_a_comment_names_exists():
    files = [file for kind in TEXT_FILES for top in FOLDERS for file in top.rglob(kind)]
    files += [file for kind in (*TEXT_FILES, "Makefile") for file in ROOT.glob(kind)]
    named = [
        (name(file), link)
        for file in files
        for link in re.findall(
            r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", file.read_text("utf-8", "replace")
        )
    ]
    assert named and [found for found in named if not leads_somewhere(found[1], README)] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"(?m)^\| \[.+?\]\((.+?)\) \|", prose(README))
    assert sorted(listed) == sorted(map(name, MANUAL))


def source_files():
    tops = ("worklane", "monitor", "adapters", "tests")
    return [name(file) for top in tops for file in (ROOT / top).rglob("*.py")]


def test_the_architecture_has_a_line_for_each_folder():
    tree = blocks(ROOT / "docs/contributing/architecture.md")[0].code
    listed, path = set(), []
    for indent, folder in re.findall(r"(?m)^( *)(\w+)/", tree):
        path[len(indent) // 2 :] = [folder]
        listed.add("/".join(path))
    folders = {file.rpartition("/")[0] for file in source_files() if not file.startswith("tests")}
    assert listed == {re.sub("^(?!worklane)", "worklane/", folder) for folder in folders}


def test_every_source_file_that_a_contributors_page_names_exists():
    pages, files = (ROOT / "docs/contributing").glob("*.md"), source_files()
    named = {path for page in pages for path in re.findall(r"`([\w/]+\.py)`", prose(page))}
    missing = [path for path in named if not any(f"/{file}".endswith(f"/{path}") for file in files)]
    assert named and missing == []
