import time
from datetime import datetime

import pytest

from worklane import InvalidInput
from worklane.model.input.instants import parse_time

NOW = datetime.fromisoformat("2027-03-31T12:00+02:00").timestamp()


@pytest.fixture(autouse=True)
def in_berlin():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


MEANINGS = {
    "2027-03-31T12:00+02:00": ["now", "0s"],
    "2027-03-31T11:00+02:00": ["1h", "1 hour ago", "An hour ago", "-1h", "now-60m", "PT1H"],
    "2027-03-31T11:55+02:00": ["00:05:00 ago", "5\u00a0min"],
    "2027-03-30T00:00+02:00": ["yesterday", " Yesterday "],
    "2027-03-30T00:00Z": ["yesterday UTC"],
    "2027-03-31T15:00+02:00": ["today 15:00", "today at 3pm"],
    "2027-02-28T12:00+01:00": ["1 month ago", "1mo", "P1M"],
    "2026-03-31T12:00+02:00": ["1y", "a year ago"],
    "2026-12-01T00:00+01:00": [
        *("2026-12-01", "20261201", "2026/12/01", "2026.12.1", "2026\u201312\u201301", "2026-12"),
        *("1 Dec 2026", "1st of December 2026", "Dec. 1, 2026", "01-DEC-2026", "Dec 2026"),
        *("2026-W49-2", "1 Dec 2026 12:00 am"),
    ],
    "2026-12-25T00:00+01:00": ["25/12/2026", "12/25/2026", "25.12.2026"],
    "2026-12-12T00:00+01:00": ["12/12/2026"],
    "2026-12-01T10:00Z": [
        *("2026-12-01 10:00:00 UTC", "2026-12-01t10:00z", "2026-12-01 11:00", "2026-12-01T11"),
        *("2026-12-01 12:00 UTC+2", "2026-12-01 5:00 America/New_York", "2026-12-01 11:00 CET"),
        *("Tue, 01 Dec 2026 10:00:00 GMT", "Tue Dec  1 11:00:00 CET 2026", "12/2026 11am"),
        *("Tue Dec 1 12:00:00 2026 +0200", "2026-12-01 10:00:00.000 +0000 UTC"),
        "Tue Dec 01 2026 02:00:00 GMT-0800 (Pacific Standard Time)",
        *("01/Dec/2026:10:00:00 +0000", "1796119200", "@1796119200", "1796119200000"),
    ],
    "2026-10-25T02:30+02:00": ["2026-10-25 02:30 CEST"],
    "2026-10-25T02:30+01:00": ["2026-10-25 02:30 CET"],
}


@pytest.mark.parametrize(
    ("written", "meant"), [(form, meant) for meant, forms in MEANINGS.items() for form in forms]
)
def test_times_read_as_people_write_them(written, meant):
    assert parse_time(written, "--since", NOW) == datetime.fromisoformat(meant).timestamp()


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("01/02/2026", "ambiguous, so write 2026-01-02 or 2026-02-01"),
        ("1.2.2026 10:00", "day and month are ambiguous"),
        ("1M", "M is ambiguous"),
        ("1M ago", "M is ambiguous"),
        ("10:30", "ambiguous, so write today 10:30"),
        ("last week", "write a date, or 1 week ago"),
        ("2026-12-01 10:00 IST", "IST is ambiguous"),
        ("1 Dec", "write the year too"),
        ("25/12/26", "in four digits"),
        ("2026-02-30", "no such time"),
        ("2026-12-01 25:00", "no such time"),
        ("2026-12-01 13:00 pm", "from 1 to 12"),
        ("1.5 months ago", "whole number of months"),
        ("2026", "write 2026-03-01"),
        ("2026120109", "write 2026-03-01"),
        ("2026-12-01 10.30", "write 2026-03-01"),
        ("2026-12-01+02:00", "write 2026-03-01"),
        ("", "write 2026-03-01"),
        pytest.param("1s" * 1_000_000, "over the limit of 200 characters", id="huge"),
    ],
)
def test_a_time_with_no_single_meaning_is_refused_with_the_cause(written, cause):
    with pytest.raises(InvalidInput, match=f"^--since .*{cause}"):
        parse_time(written, "--since", NOW)
