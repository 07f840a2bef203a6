from datetime import UTC, datetime, timedelta

import pytest

from worklane import InvalidInput
from worklane.model.times import format_duration, parse_duration, retry_after_seconds


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("500ms", 0.5),
        ("1h30m", 5400),
        (" 1H 30M ", 5400),
        ("2d", 172800),
        ("1.5", 1.5),
        (45, 45),
        (timedelta(minutes=1), 60),
    ],
)
def test_durations_read_as_people_write_them(written, seconds):
    assert parse_duration(written, "delay") == seconds
    assert parse_duration(format_duration(seconds), "delay") == pytest.approx(seconds, abs=0.5)


@pytest.mark.parametrize(
    "written", ["", "1x", "1h30", "-1s", -1, 0, True, None, float("nan"), float("inf")]
)
def test_what_is_no_duration_is_refused_by_name(written):
    with pytest.raises(InvalidInput, match=r"^delay "):
        parse_duration(written, "delay")


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("Fri, 15 Jan 2027 08:01:00 GMT", 60),
        ("Friday, 15-Jan-27 08:01:00 GMT", 60),
        ("Fri Jan 15 08:01:00 2027", 60),
        (datetime(2027, 1, 15, 8, 1, tzinfo=UTC), 60),
        ("Fri, 15 Jan 2027 07:00:00 GMT", 0),
        ("0", 0),
    ],
)
def test_retry_after_reads_in_every_form_that_http_allows(written, seconds):
    assert retry_after_seconds(written, 1_800_000_000) == seconds
