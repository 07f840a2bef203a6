import tracemalloc

import pytest

from worklane.plans.format.parser import InvalidPlan, parse_plan


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: {f"k{n}": 0 for n in range(400_000)}, "only the first 1000 faults"),
        (lambda: {"steps": [{}] * 400_000}, "only the first 1000 faults"),
        (lambda: {"steps": [{"depends_on": [None] * 400_000}]}, "only the first 1000 faults"),
        (lambda: '{"steps": [' + "{}," * 1_300_000 + "{}]}", "200000 opening brackets"),
    ],
    ids=["keys", "steps", "dependencies", "text"],
)
def test_a_huge_wrong_plan_is_refused_in_little_memory(make, says):
    source = make()
    tracemalloc.start()
    try:
        with pytest.raises(InvalidPlan) as refusal:
            parse_plan(source)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()
    assert says in refusal.value.faults[-1]
