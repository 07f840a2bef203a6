import pytest

from worklane import InvalidInput
from worklane.model.ids import new_work_id
from worklane.model.input import values
from worklane.model.output.text import quoted


def test_ids_sort_in_the_order_of_their_making():
    ids = [new_work_id(now) for now in (1e9, 1.8e9, 1.8e9, 1.8e9, 1.8e9 + 0.001, 4e9)]
    assert ids == sorted(set(ids))


@pytest.mark.parametrize("text", ["", "{", "NaN", "{'a': 1}", "[" * 100_000], ids=range(5))
def test_what_is_not_json_is_refused_by_name(text):
    with pytest.raises(InvalidInput, match=r"^payload is "):
        values.parse_json(text, "payload")


def test_brackets_in_text_and_wide_values_are_not_nesting():
    value = {"text": "[{" * 100, "rows": [[n] for n in range(100)]}
    assert values.json_value(value, "payload") == value


def test_prose_is_cut_only_past_its_limit_and_keeps_both_ends():
    whole = "a" * values.MAX_TEXT_CHARS
    assert values.prose(whole) == whole
    cut = values.prose(whole + "z")
    assert (cut[0], cut[-1], "characters cut" in cut) == ("a", "z", True)


def test_a_quoted_value_is_one_short_printable_line():
    shown = quoted("\x1b[2J\n\u202e" * 100)
    assert shown.isprintable()
    assert len(shown) == 80


def test_values_at_the_limits_are_kept_and_those_just_past_them_are_refused():
    deep = []
    for _ in range(values.MAX_NESTING - 1):
        deep = [deep]
    commas = "," * (values.MAX_JSON_BYTES - 2)
    zeros = [0] * (values.MAX_JSON_BYTES // 2 - 1)
    for fits, too_much in ((deep, (deep,)), (commas, commas + ","), (zeros, [*zeros, 0])):
        assert values.json_value(values.parse_json(values.dump_json(fits), "x"), "x") == fits
        with pytest.raises(InvalidInput, match="the limit of"):
            values.json_value(too_much, "x")
