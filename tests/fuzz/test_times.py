from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.fuzz.inputs import VALUES, damaged, or_refused, tries
from worklane.model.input.instants import parse_time
from worklane.model.times import (
    MAX_DURATION,
    format_duration,
    iso,
    parse_duration,
    retry_after_seconds,
)

NOW = 1_800_000_000
UNITS = {"d": "days", "h": "hours", "m": "minutes", "s": "seconds", "ms": "milliseconds"}
NEAR_DURATIONS = st.text("0123456789.,:dhmswyDMSPT -+e\t", max_size=24)
MOMENTS = st.datetimes(datetime(1970, 1, 2), datetime(9999, 1, 1)).map(
    lambda moment: moment.replace(microsecond=0, tzinfo=UTC)
)
HTTP_DATES = MOMENTS.map(lambda moment: format_datetime(moment, usegmt=True).encode())
DATE_WORDS = ["Sun,", "06", "Nov", "1994", "06-Nov-94", "08:49:37", "8.49", ":", ",", "-", "GMT"]
NEAR_DATES = st.lists(
    st.sampled_from([*DATE_WORDS, "+9999", "-0000", "0", "9" * 30, "23:59:60", "1:2+"]), max_size=7
).map(" ".join)


@tries(30)
@given(NEAR_DURATIONS | VALUES | st.timedeltas(), st.booleans())
@example(-(10**5000), False)
def test_a_duration_is_in_range_or_refused(value, allow_zero):
    with or_refused():
        seconds = parse_duration(value, "delay", allow_zero=allow_zero)
        assert type(seconds) is float and 0 <= seconds <= MAX_DURATION
        assert seconds or allow_zero


@tries(15)
@given(
    st.dictionaries(st.sampled_from(list(UNITS)), st.decimals(0, 999, places=2), min_size=1),
    st.sampled_from(["", " "]),
    st.sampled_from([str.lower, str.upper]),
)
def test_a_duration_is_the_sum_of_its_parts(parts, gap, case):
    written = case(gap.join(f"{count}{gap}{unit}" for unit, count in parts.items()))
    meant = timedelta(**{UNITS[unit]: float(count) for unit, count in parts.items()})
    read = parse_duration(written, "delay", allow_zero=True)
    assert read == pytest.approx(meant.total_seconds())


@tries(15)
@given(st.floats(0, MAX_DURATION) | st.floats(0, 100))
def test_a_formatted_duration_reads_back_to_within_its_second_unit(seconds):
    read = parse_duration(format_duration(seconds), "delay", allow_zero=True)
    steps = [(86400, 3600), (3600, 60), (0.9995, 0.5), (0, 0.0005)]
    assert abs(read - seconds) <= next(slack for least, slack in steps if seconds >= least) + 1e-9


@tries(15)
@given(st.floats(allow_nan=False) | st.floats(0, 2**34))
def test_any_instant_is_written_in_a_form_that_reads_back(instant):
    read = datetime.fromisoformat(iso(instant))
    assert read.timestamp() == pytest.approx(min(max(instant, 0), 253402300799), abs=0.0011)


@tries(50)
@given(
    NEAR_DATES
    | damaged(HTTP_DATES).map(lambda header: header.decode("latin-1"))
    | st.datetimes(timezones=st.none() | st.just(timezone.max))
    | VALUES
)
def test_a_retry_after_is_in_range_or_refused(value):
    with or_refused():
        assert 0 <= retry_after_seconds(value, NOW) <= MAX_DURATION


@tries(15)
@given(
    st.integers(-(10**7), 10**8),
    st.sampled_from(["%a, %d %b %Y %T GMT", "%A, %d-%b-%y %T GMT", "%a %b %e %T %Y"]),
)
def test_each_form_of_http_date_means_the_time_until_then(ahead, form):
    written = datetime.fromtimestamp(NOW + ahead, UTC).strftime(form)
    assert retry_after_seconds(written, NOW) == max(ahead, 0)


@tries(50)
@given(NEAR_DATES | NEAR_DURATIONS | st.text("0123456789-/.:TZ+ ", max_size=30) | st.text())
def test_a_time_is_a_number_or_refused(written):
    with or_refused():
        assert abs(parse_time(written, "--since", NOW)) < 1e30


@tries(30)
@given(
    MOMENTS,
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%d %b %Y", "%A, %B %d, %Y", "%d-%b-%Y"]),
    st.sampled_from(["%H:%M:%S", "%I:%M:%S %p"]),
    st.sampled_from(["%z", " %z", " %Z"]),
    st.integers(-48, 56),
)
def test_a_time_means_the_same_in_every_form(moment, day, clock, zone, quarters):
    shown = moment.astimezone(timezone(timedelta(minutes=15 * quarters)))
    assert parse_time(shown.strftime(f"{day} {clock}{zone}"), "--since", NOW) == moment.timestamp()
