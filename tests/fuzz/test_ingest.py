import io
import json
from itertools import count

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.fuzz.inputs import SAVED_AS, assert_clear, damaged, encoded, spoiled, tries
from worklane.adapters.ingest import ingest
from worklane.adapters.lines import read_lines

OPTIONS = {"task": "t", "priority": 1, "key": "k", "delay": "1s", "payload": {"a": 1}, "host": "b"}
POLICY = {"grace": 0, "retry": {"retry_on": ["x"], "classes": {"y": {"jitter": "none"}}}}
RECORDS = st.sampled_from(
    [
        {"source": "conversation", "id": "@ID", "endpoint": "telegram:42", "text": "hi"},
        {"source": "control", "id": "@ID", "command": "ping", **OPTIONS},
        {"source": "scheduler", "id": "nightly", "run_id": "@ID", "policy": POLICY},
    ]
)
NUMBERS = count()


class Pipe(io.BytesIO):
    """Gives a few bytes at a time."""

    def __init__(self, data, size):
        super().__init__(data)
        self.size = size

    def read1(self, _):
        return self.read(self.size)


def take_in(ledger, data):
    """The items taken and the lines refused. No id has been used by an earlier example."""
    reports = list(ingest(ledger, io.BytesIO(data.replace(b"@ID", b"%d" % next(NUMBERS)))))
    refused = {number: message for report in reports for number, message in report.bad}
    for message in refused.values():
        assert_clear(message)
    return [intake for report in reports for intake in report.taken], list(refused)


def line(record):
    return json.dumps(record).encode()


@tries(10)
@given(spoiled(RECORDS).map(line) | damaged(RECORDS.map(line)))
def test_a_line_is_stored_or_refused_and_its_neighbours_are_taken(ledger, suspect):
    suspect = suspect.replace(b"\r", b"").replace(b"\n", b"")
    before, after = (line({"source": "control", "id": f"{side}@ID"}) for side in "ab")
    taken, refused = take_in(ledger, b"\n".join([before, suspect, after]))
    assert (len(taken), refused) in [(3, []), (2, [2])]
    assert taken[0].outcome == taken[-1].outcome == "created"
    for intake in taken:
        json.dumps(ledger.get(intake.work_id).to_json(), allow_nan=False)


@tries(5)
@given(
    st.dictionaries(
        st.text("xyz é\0", max_size=3).map("_".__add__),
        st.text(st.characters()) | st.integers() | st.floats(allow_nan=False, allow_infinity=False),
        min_size=1,
        max_size=1,
    )
)
def test_a_field_of_the_senders_own_reads_back_from_the_payload(ledger, own):
    [intake], _ = take_in(ledger, line({"source": "control", "id": "@ID", **own}))
    assert ledger.get(intake.work_id).payload == json.loads(json.dumps(own))


@tries(20)
@given(st.lists(st.text(" {é😀\u2028\x85", max_size=4)), SAVED_AS, st.integers(1, 9))
def test_lines_are_the_same_however_they_were_saved_and_delivered(texts, saved_as, size):
    texts = ["{", *texts]
    stream = Pipe(encoded("\n".join(texts), *saved_as), size)
    read = [tuple(line) for lines, _ in read_lines(stream) for line in lines]
    assert read == [(n, text.strip(" ")) for n, text in enumerate(texts, 1) if text.strip()]


@tries(20)
@given(
    st.binary() | st.lists(st.sampled_from(b"\r\n{\0\xff\xfe\xd8")).map(bytes), st.integers(1, 5)
)
@example(b"{{{{\r\r\n{", 1)
def test_any_bytes_split_the_same_whole_or_in_pieces(data, size):
    def split(stream):
        return [line for lines, _ in read_lines(stream) for line in lines]

    assert split(Pipe(data, size)) == split(io.BytesIO(data))


def test_a_line_over_the_limit_is_refused_even_if_it_is_cut_among_spaces(ledger, monkeypatch):
    monkeypatch.setattr("worklane.adapters.lines.MAX_LINE_CHARS", 100)
    record = line({"source": "control", "id": "@ID"})
    gap = b" " * 200
    assert take_in(ledger, gap + record + b"\n" + record + gap + record) == ([], [1, 2])


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    "fields",
    [
        b'"source": %b',
        b'"source": "control", "payload": %b',
        b'"source": "control", "policy": {"retry": {"classes": {"x": {"jitter": %b}}}}',
    ],
    ids=["source", "payload", "policy"],
)
def test_a_line_nested_to_any_depth_is_refused_alone(ledger, fields):
    lines = [b'{"id": 1, %b}' % (fields % (b"[" * n + b"]" * n)) for n in range(850, 1000)]
    assert take_in(ledger, b"\n".join(lines)) == ([], list(range(1, 151)))
