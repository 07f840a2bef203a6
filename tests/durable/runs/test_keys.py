import pytest

from worklane import InvalidInput, Runs
from worklane.durable.runs.keys import _canonical

side_effect_key = Runs.side_effect_key

NUMBERS = [1.0, 0.1, -0.0, 1e21, 1e-7, 0.00001, 1e16]


@pytest.mark.parametrize(
    ("action", "target", "payload", "key"),
    [
        (
            "salesforce.import",
            "salesforce",
            {"batch": "batch-001"},
            "dc648c11d21cd9dcc16c157f4dbc4c9dd8933f7e49fc71da0bf9ed168e940216",
        ),
        (
            "email.send",
            "zoë@example.com",
            {"z": {"b": [1, None, {"y": True, "x": "a\nb"}], "a": "日本語"}, "é": "😀", "Z": ""},
            "e32dae1c2065660f2a834b4159009feee3619ea52b9132710ca34a86c693208a",
        ),
        (
            "pay",
            "stripe",
            {"f": NUMBERS, "10": 1, "9": 2, "-1": 3, "\uff5e": 4, "😀": 5},
            "9c12166915bf57e0af7b7a6b43df4a5ad1e0e4b1d34d8970999ca7764d8410a6",
        ),
    ],
)
def test_keys_are_those_of_gates_javascript_client(action, target, payload, key):
    assert side_effect_key(action, target, payload) == key


def test_numbers_are_written_as_javascript_writes_them():
    numbers = [100, -1.5e-7, 1e-6, 1.25e22, 10**21, 1e20, -120.50]
    assert (
        _canonical(numbers) == "[100,-1.5e-7,0.000001,1.25e+22,1e+21,100000000000000000000,-120.5]"
    )


def test_ids_too_long_for_a_double_keep_their_own_keys():
    ids = (2**53, 2**53 + 1, 10**400, 10**400 + 1)
    assert len({side_effect_key("pay", "bank", {"id": n}) for n in ids}) == 4


def test_a_payload_must_be_json():
    with pytest.raises(InvalidInput, match="JSON"):
        side_effect_key("pay", "bank", {"amount": float("nan")})
