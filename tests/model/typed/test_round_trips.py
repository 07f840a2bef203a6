import json
import pathlib
import random
import subprocess
import sys
import threading
from collections import Counter, OrderedDict, defaultdict, deque
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import cached_property
from uuid import UUID
from zoneinfo import ZoneInfo

import pydantic
import pydantic.v1
import pytest

from tests.support.typed_values import Access, Box, Colour, Level, Order, Page, Point, Ticket
from worklane import InvalidInput
from worklane.model import typed
from worklane.model.input.values import dump_json

PARIS = ZoneInfo("Europe/Paris")
KEYS = ["$", "v", "shape", "types", "", "é\0\ud800", "1", "1'", "true"]
PLAIN = [None, True, 0, 1, -(2**70), 0.5, *KEYS]
TYPED = [
    float("inf"), float("-inf"), b"\xff\0", Decimal("1.10"), Decimal("-Infinity"), UUID(int=7),
    Level.HIGH, Access.READ | Access.WRITE, Access(0), date(2026, 1, 2), time(1, 2, 3, 4, UTC),
    datetime(2026, 1, 2, 3, 4, 5, 6), datetime(2026, 10, 25, 2, 30, tzinfo=PARIS, fold=1),
    datetime(1, 1, 2, tzinfo=timezone(timedelta(hours=-3.5))), timedelta.max, timedelta.min,
    timedelta(microseconds=-1), pathlib.PurePosixPath("/a b"), 1 + 2j,
]  # fmt: skip


def back(value):
    stored = json.loads(dump_json(typed.dump(value, "it")))
    return typed.load(*stored, "it")


def hashable(rng, depth):
    if not depth or rng.random() < 0.6:
        return rng.choice([*PLAIN, *TYPED, Colour.RED])
    parts = [hashable(rng, depth - 1) for _ in range(2)]
    return rng.choice([tuple(parts), Point(*parts), Box(parts[0]), frozenset(parts[:1])])


def anything(rng, depth):
    if not depth or rng.random() < 0.15:
        return hashable(rng, depth)
    parts = [anything(rng, depth - 1) for _ in range(rng.randint(2, 3))]
    pairs = {hashable(rng, 2): part for part in parts}
    return rng.choice(
        [
            parts, tuple(parts), pairs, OrderedDict(pairs), defaultdict(list, pairs),
            deque(parts, 5), {hashable(rng, 2)}, Point(*parts[:2]), Box(parts),
            dict(zip(rng.sample(KEYS, 2), parts, strict=False)),
            Page.model_construct(theItem=parts[0], **{rng.choice(KEYS[:4]): parts[1]}),
        ]
    )  # fmt: skip


def plain(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice([*PLAIN, Colour.RED])
    parts = [plain(rng, depth - 1) for _ in range(2)]
    return rng.choice([parts, Point(*parts), dict(zip(rng.sample(PLAIN, 2), parts, strict=True))])


def test_any_nesting_comes_back_with_the_same_values_and_types():
    for seed in range(400):
        value = Box(anything(random.Random(seed), 4))
        rebuilt = back(value)
        assert repr(rebuilt) == repr(value), seed
        assert typed.dump(rebuilt, "it") == typed.dump(value, "it"), seed


def test_what_json_can_hold_has_no_types_and_comes_back_as_json_gives_it():
    for seed in range(400):
        value = plain(random.Random(seed), 4)
        as_json = json.loads(json.dumps(value))
        assert repr(typed.dump(value, "it")) == repr(typed.Typed(as_json, None)), seed
        assert repr(back([value, Level.LOW])) == repr([as_json, Level.LOW]), seed


@pytest.mark.parametrize(
    "value",
    [*TYPED, (Level.LOW, 1), {1: Decimal(1)}, {1, 2, 3}, Counter({Level.LOW: 2}), bytearray(b"a")],
    ids=repr,
)
def test_a_value_needs_no_record_around_it(value):
    assert repr(back(value)) == repr(value)


def test_not_a_number_comes_back():
    assert repr(back([1.5, float("nan")])) == "[1.5, nan]"


def test_people_see_plain_json():
    value = [Order(Decimal("9.90"), tags={"b", "a"}), Page(theItem=b"hi"), {date.min: Level.HIGH}]
    assert typed.dump(value, "it").json == [
        {"total": "9.90", "lines": [], "tags": ["a", "b"], "paid_at": None},
        {"theItem": "aGk=", "note": None},
        {"0001-01-01": 2},
    ]


class Account(pydantic.BaseModel):
    cents: int
    site: pydantic.HttpUrl
    key: pydantic.SecretStr
    _visits: int = 0
    _lock = pydantic.PrivateAttr(default_factory=threading.Lock)

    @pydantic.field_validator("cents")
    @classmethod
    def from_dollars(cls, dollars):
        return dollars * 100


def test_a_model_keeps_its_state_and_is_not_validated_again():
    account = Account(cents=2, site="https://example.com/a", key="hunter2")
    account._visits = 3
    rebuilt = back(account)
    assert rebuilt.model_dump() == account.model_dump()
    assert (rebuilt.cents, rebuilt._visits, rebuilt._lock.locked()) == (200, 3, False)
    assert "hunter2" not in dump_json(typed.dump(account, "it").json)


class Old(pydantic.v1.BaseModel, extra="allow"):
    when: date
    n: int = 1


@pydantic.dataclasses.dataclass
class Checked:
    n: int = pydantic.Field(default=1, gt=0)


@dataclass
class Derived:
    n: int

    def __post_init__(self):
        self.twice = self.n = self.n * 2

    @cached_property
    def lock(self):
        return threading.Lock()


def test_every_kind_of_record_comes_back():
    class Local(pydantic.RootModel[list[int]]):
        pass

    derived = Derived(2)
    assert derived.lock
    page = Page[Ticket](theItem=Ticket(text="a"), item="an extra with the name of a field")
    for value in page, Page[list[int]](theItem=[1]), Local([1]), Old(when=date.min, x=1), Checked():
        assert (type(back(value)), back(value)) == (type(value), value)
    assert back(page).model_dump(exclude_unset=True) == page.model_dump(exclude_unset=True)
    assert vars(back(derived)) == {"n": 4, "twice": 4}


def test_a_secret_of_version_1_comes_back():
    secret = pydantic.v1.SecretStr("hunter2")
    assert (back(secret), typed.dump(secret, "it").json) == (secret, "**********")


class Reading(pydantic.BaseModel):
    text: str = pydantic.Field(alias="when")
    when: date


def test_two_fields_that_are_read_from_one_key_both_come_back():
    reading = Reading(when="2026-01-02")
    assert vars(back(reading)) == {"text": "2026-01-02", "when": date(2026, 1, 2)}


def doubled(value, times):
    for _ in range(times):
        value = Box([value, value])
    return value


def circle():
    order = Order(Decimal(1))
    order.lines.append(order)
    return order


@pytest.mark.parametrize(
    ("value", "problem"),
    [
        (lambda: {"a": [Box(object())]}, r"holds a object at \['a'\]\[0\]\['content'\]"),
        (lambda: Box(bytes(2**20 + 1)), "over the limit of 1 MiB"),
        (lambda: doubled("x" * 1000, 25), "over the limit of 1 MiB"),
        (circle, "nested deeper than the limit of 64 levels, or holds itself"),
    ],
)
def test_a_refusal_names_the_cause(value, problem):
    with pytest.raises(InvalidInput, match=problem):
        typed.dump(value(), "it")


def test_nothing_is_imported_because_a_value_names_it():
    stored = typed.dump(Ticket(text="a"), "it")
    script = f"""
import sys, decimal, worklane
from worklane.model import typed
assert typed.load(*typed.dump({{decimal.Decimal(1)}}, "it"), "it") == {{1}}
try:
    typed.load(*{tuple(stored)!r}, "it")
except worklane.UnreadableValue as error:
    print(error, "pydantic" in sys.modules, "tests.support.typed_values" in sys.modules)
"""
    shown = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "no such class" in shown
    assert shown.endswith("False False\n")
