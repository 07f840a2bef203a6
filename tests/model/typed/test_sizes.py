"""A value past its limit is refused before it is encoded, and one within it never is."""

import random
import tracemalloc
from decimal import Decimal

import pytest

from tests.model.typed.test_round_trips import anything, plain
from tests.support.typed_values import Box
from worklane import InvalidInput
from worklane.model import typed
from worklane.model.input.values import MAX_JSON_BYTES, MAX_STEP_BYTES, dump_json


def doubled(value, pair):
    for _ in range(25):
        value = pair(value)
    return value


def holding_itself_twice():
    value = []
    value += [value, value]
    return value


REPEATS = {
    "lists": lambda: doubled([], lambda x: [x, x]),
    "dicts": lambda: doubled(1, lambda x: {"a": x, "b": x}),
    "records": lambda: doubled(1, lambda x: Box([x, x])),
    "itself": holding_itself_twice,
    "rows": lambda: [[0] * 10_000] * 10_000,
    "floats": lambda: [[0.123456789] * 3000] * 3000,
    "rows in a record": lambda: Box([[None] * 5000] * 5000),
    "objects": lambda: [[Box(1)] * 1100] * 1000,
}


@pytest.mark.parametrize("limit", [MAX_JSON_BYTES, MAX_STEP_BYTES])
@pytest.mark.parametrize("name", REPEATS)
def test_a_value_that_holds_one_part_many_times_is_refused_without_being_spelled_out(name, limit):
    value = REPEATS[name]()
    tracemalloc.start()
    try:
        with pytest.raises(InvalidInput, match="over the limit"):
            typed.dump(value, "it", limit)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 16 * MAX_JSON_BYTES


def test_the_text_of_a_decimal_counts_as_it_is_written():
    written = []

    class Counted(Decimal):
        def __str__(self):
            written.append(self)
            return super().__str__()

    with pytest.raises(InvalidInput, match="over the limit of 1 MiB"):
        typed.dump([Counted("1" * 100_000)] * 100, "it")
    assert len(written) == 11


def test_no_value_is_taken_for_larger_than_it_is():
    for seed in range(100):
        json = [plain(random.Random(seed), 3)] * 20
        typed.check_size(json, "it", len(dump_json(json).encode()))
        value = Box([anything(random.Random(seed), 3)] * 20)
        typed.check_size(value, "it", len(dump_json(typed.dump(value, "it").json).encode()))
