import sys
from types import ModuleType

import pytest

from worklane import UnreadableValue
from worklane.model import typed

HEAD = "import enum, decimal, pydantic\nfrom dataclasses import dataclass\n"


@pytest.fixture(params=["@dataclass\nclass It: ", "class It(pydantic.BaseModel): "])
def record(request):
    return request.param


@pytest.fixture
def deploy(monkeypatch):
    def run(source, name="shop"):
        monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
        exec(HEAD + source, vars(module))
        return module

    return run


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("a: int; b: str; c: int = 3", "It(a=1, b='x', c=3)"),
        ("b: str; a: int | None", "It(b='x', a=1)"),
        ("a: decimal.Decimal; b: str", "It(a=Decimal('1'), b='x')"),
    ],
)
def test_a_change_that_loses_nothing_is_accepted(deploy, record, fields, expected):
    stored = typed.dump(deploy(record + "a: int; b: str").It(a=1, b="x"), "it")
    deploy(record + fields)
    assert repr(typed.load(*stored, "it")) == expected


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ("a: int; b: str; c: int", "its new field c has no default"),
        ("a: int; renamed: str = ''", "it no longer has the field b"),
        ("a: int; b: int", "b must be int, not str"),
    ],
)
def test_any_other_change_names_the_class_and_the_field(deploy, record, fields, problem):
    stored = typed.dump(deploy(record + "a: int; b: str").It(a=1, b="x"), "it")
    deploy(record + fields)
    with pytest.raises(UnreadableValue, match=f"holds a shop.It, .*{problem}"):
        typed.load(*stored, "it")


def test_an_enum_member_is_found_by_name_and_never_taken_for_another(deploy):
    old = deploy("It = enum.Enum('It', 'A B C')").It
    b, c = typed.dump(old.B, "it"), typed.dump(old.C, "it")
    new = deploy("It = enum.Enum('It', 'A C')").It
    assert typed.load(*c, "it") is new.C
    with pytest.raises(UnreadableValue, match="it has no member B"):
        typed.load(*b, "it")


def test_a_class_that_moved_is_found_through_the_annotation(deploy, record):
    stored = typed.dump([deploy(record + "a: int").It(a=1)], "it")
    deploy("")
    moved = deploy(record + "a: int", "store").It
    assert typed.load(*stored, "it", list[moved] | None) == [moved(a=1)]
    with pytest.raises(UnreadableValue, match=r"shop\.It, and this process has no such class"):
        typed.load(*stored, "it")


@pytest.mark.parametrize("shape", [["text", 0], ["record", 0, {}, {}], ["enum", 0, "A", None]])
def test_a_ledger_cannot_make_just_any_class_be_called(deploy, shape):
    module = deploy("made = []\nclass It:\n def __new__(cls, *a): made.append(a)")
    types = {"shape": shape, "classes": [{"module": "shop", "name": "It", "fields": {}}]}
    with pytest.raises(UnreadableValue):
        typed.load({}, types, "it")
    assert not module.made
