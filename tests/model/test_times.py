import tracemalloc
from datetime import UTC, datetime, time, timedelta

import pytest

from worklane import InvalidInput
from worklane.model.input import doubts
from worklane.model.times import (
    format_duration,
    parse_duration,
    parse_interval,
    retry_after_seconds,
    spell_duration,
)
from worklane.testing import memory_ledger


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
        ("5 min", 300),
        ("90 seconds", 90),
        ("2 Days", 172800),
        ("1w", 604800),
        ("an hour", 3600),
        ("1 hour and 30 mins", 5400),
        ("1 day, 2 hrs", 93600),
        ("1,5h", 5400),
        ("0,500s", 0.5),
        ("1.000s", 1),
        ("1M30S", 90),
        ("6m", 360),
        ("6MIN", 360),
        ("PT5M", 300),
        ("p1dt2h", 93600),
        ("P0Y0M2W", 1209600),
        ("PT0,5S", 0.5),
        ("00:05:00", 300),
        ("36:00:00", 129600),
        (str(timedelta(days=1, hours=2)), 93600),
        (time(0, 5), 300),
        ("\u200b5\u00a0min\ufeff", 300),
    ],
)
def test_durations_read_as_people_write_them(written, seconds):
    assert parse_duration(written, "delay") == seconds
    assert parse_duration(written, "delay", may_be_months=True) == seconds
    assert parse_duration(spell_duration(seconds), "delay") == seconds
    assert parse_duration(format_duration(seconds), "delay") == pytest.approx(seconds, abs=0.5)


@pytest.mark.parametrize(
    "written", ["", "1x", "1h30", "-1s", -1, 0, True, None, float("nan"), float("inf")]
)
def test_what_is_no_duration_is_refused_by_name(written):
    with pytest.raises(InvalidInput, match=r"^delay "):
        parse_duration(written, "delay")


@pytest.mark.parametrize(
    "written", ["P", "PT", "P1H", "1 000s", "1.2.3h", "1h and", "1:02:03:04", "0:61:00", "1½h"]
)
def test_a_duration_is_never_read_in_part(written):
    with pytest.raises(InvalidInput, match="write a duration such as"):
        parse_duration(written, "delay", allow_zero=True)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("1:30", "ambiguous, so write 1h30m or 1m30s"),
        ("1,500s", "comma is ambiguous"),
        ("1,000,000", "comma is ambiguous"),
        ("6mo", "no fixed length, so write days, such as 180d"),
        ("6 Months", "such as 180d"),
        ("P6M", "such as 180d"),
        ("1y", "such as 365d"),
    ],
)
def test_a_duration_with_no_single_meaning_is_refused_with_the_cause(written, cause):
    with pytest.raises(InvalidInput, match=cause):
        parse_duration(written, "lease_ttl")


@pytest.mark.parametrize(
    ("written", "as_minutes"), [("6M", 360), (" 6 M ", 360), ("6M1D", 86760), ("6m 1d", 86760)]
)
def test_an_m_is_minutes_except_where_it_may_be_months(written, as_minutes):
    assert parse_duration(written, "lease_ttl") == as_minutes
    with pytest.raises(InvalidInput, match="ambiguous, so write 6min for minutes, or 180d"):
        parse_duration(written, "max_age", may_be_months=True)


@pytest.mark.parametrize("piece", ["1s", "1:", "9", " "])
def test_a_huge_duration_is_refused_before_it_is_read(piece):
    written = piece * 1_000_000
    tracemalloc.start()
    try:
        with pytest.raises(InvalidInput, match="over the limit of 200 characters"):
            parse_duration(written, "delay")
        with pytest.raises(InvalidInput, match="over the limit of 200 characters"):
            retry_after_seconds(written, 0)
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("Fri, 15 Jan 2027 08:01:00 GMT", 60),
        ("Friday, 15-Jan-27 08:01:00 GMT", 60),
        ("Fri Jan 15 08:01:00 2027", 60),
        (datetime(2027, 1, 15, 8, 1, tzinfo=UTC), 60),
        ("Fri, 15 Jan 2027 07:00:00 GMT", 0),
        ("0", 0),
        ("Fri, 15 Jan 2027 03:01:00 EST", 60),
        ("2027-01-15T09:01:00+01:00", 60),
        ("2027-01-15 08:01", 60),
        ("00:01:00", 60),
    ],
)
def test_retry_after_reads_in_every_form_that_http_allows(written, seconds):
    assert retry_after_seconds(written, 1_800_000_000) == seconds


@pytest.mark.parametrize(("written", "seconds"), [("15M", 900), ("90M", 5400), ("1m", 60)])
def test_an_interval_in_m_is_minutes_if_nobody_would_mean_months(written, seconds):
    assert parse_interval(written, "every") == seconds
    with pytest.raises(InvalidInput, match="ambiguous"):
        parse_interval("12M", "every")


def test_a_delay_or_a_wait_that_may_be_months_is_minutes_with_a_warning():
    warnings = []
    with memory_ledger() as ledger, doubts.sent_to(warnings.append):
        for delay in ("6M", "30M", "6m", None):
            ledger.create_work(delay=delay)
        ledger.claim(owner="me").wait("user", "approval", timeout="3M")
    assert warnings == [
        "delay '6M' is 6 minutes: if you meant months, write days",
        "timeout '3M' is 3 minutes: if you meant months, write days",
    ]
