"""The rules of the layout that the import contracts in pyproject.toml cannot express."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("surface", ["cli", "web", "mcp"])
def test_a_surface_never_reaches_the_store_through_a_ledger(surface):
    files = list((ROOT / "worklane" / surface).rglob("*.py"))
    reaches = [
        f"{file.relative_to(ROOT)}:{node.lineno}"
        for file in files
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in ("_store", "tx")
    ]
    assert files and reaches == []


def test_the_ledger_has_no_circle_of_imports():
    """Imports inside functions, and those only for type checkers, count too."""
    graph = grimp.build_graph("worklane", cache_dir=None)
    modules = graph.find_descendants("worklane.ledger")
    imports = {name: graph.find_modules_directly_imported_by(name) for name in modules}
    order = list(TopologicalSorter(imports).static_order())  # raises, and names any circle
    assert order.index("worklane.ledger.rules.lifecycle") < order.index("worklane.ledger.api")
