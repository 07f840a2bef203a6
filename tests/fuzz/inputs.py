"""What the fuzzers feed the parsers, and what counts as a refusal.

`WORKLANE_TEST_FUZZ=100 pytest tests/fuzz tests/ledger/test_invariants.py --timeout 0` tries a
hundred times as many inputs.
"""

import os
from contextlib import contextmanager

from hypothesis import settings
from hypothesis import strategies as st

from worklane.model.errors import InvalidInput


def tries(count):
    return settings(max_examples=count * int(os.environ.get("WORKLANE_TEST_FUZZ", 1)))


@contextmanager
def or_refused():
    """The block may be refused, in one line that any terminal can be given."""
    try:
        yield
    except InvalidInput as error:
        assert_clear(str(error))


def assert_clear(message):
    assert 10 < len(message.encode()) < 2000
    assert "\n" not in message


def encoded(text, encoding, mark, newline):
    return ("\ufeff" * mark + text.replace("\n", newline)).encode(encoding)


# The last three arguments of `encoded`.
SAVED_AS = st.tuples(
    st.sampled_from(["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]),
    st.booleans(),
    st.sampled_from(["\n", "\r\n", "\r"]),
)

AWKWARD = [
    *("", " ", "\0", "a\nb", "\ud800", "\x1b[2J", "\u2028", "\ufeff", "İ", "²", "٣", "x" * 5000),
    *("none", "-1", "1e400", "nan", "0s", "1ms", "3651d", "9" * 5000, "%s", "$1", "'", "~x", ".."),
    *(0, -1, 2**31, 2**63 - 1, 2**63, 10**400, 0.5, 1e-320, 1e308, True, False, [], {}, [[]]),
]
TEXT = st.text(st.characters(), max_size=12)
VALUES = st.sampled_from(AWKWARD) | st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXT | st.sampled_from(AWKWARD),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=4,
)


def _paths(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (key,)
            yield from ((key, *rest) for rest in _paths(value[key]))


def _changed(value, path, stand_in):
    """`stand_in` maps the key at the end of `path`, and its value, to what replaces them."""
    key, *rest = path
    pairs = value.items() if isinstance(value, dict) else enumerate(value)
    new = [(key, _changed(value[key], rest, stand_in))] if rest else stand_in(key, value[key])
    pairs = [pair for k, v in pairs for pair in (new if k == key else [(k, v)])]
    return {str(k): v for k, v in pairs} if isinstance(value, dict) else [v for _, v in pairs]


@st.composite
def spoiled(draw, sound, values=VALUES):
    """A sound document with a value or two changed, dropped, or put under another key."""

    def stand_in(key, value):
        return draw(
            st.one_of(
                values.map(lambda wrong: [(key, wrong)]),
                st.sampled_from(AWKWARD).map(lambda wrong: [(key, wrong)]),
                st.sampled_from([[], [(str(key).upper(), value)]])
                | (TEXT | st.sampled_from(AWKWARD)).map(lambda other: [(other, value)]),
            )
        )

    document = draw(sound)
    for _ in range(draw(st.integers(1, 2))):
        if paths := list(_paths(document)):
            document = _changed(document, draw(st.sampled_from(paths)), stand_in)
    return document


@st.composite
def damaged(draw, sound):
    """Sound bytes with a stretch cut out, and perhaps others in its place."""
    data = draw(sound)
    start = draw(st.integers(0, len(data)))
    return data[:start] + draw(st.binary(max_size=4)) + data[start + draw(st.integers(0, 8)) :]
