from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
from zoneinfo import ZoneInfo

from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz.inputs import TEXT, or_refused, tries
from worklane.model.timetables import Cron, Interval

ZONES = st.sampled_from(["UTC", "Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"]).map(
    ZoneInfo
)
INSTANTS = st.integers(1_700_000_000, 2_000_000_000)
PIECES = [*"*,-/#0127", "31", "60", "L", "LW", "W", "?", "sun", "Friday", "feb", "²", "٣", "9" * 30]
FIELDS = st.just("*") | st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join)


@st.composite
def near_crons(draw):
    fields = ["0", "3", "*", "*", "*"]
    for place, field in draw(st.dictionaries(st.integers(0, 4), FIELDS, max_size=3)).items():
        fields[place] = field
    return " ".join(fields)


@st.composite
def field(draw, least, most):
    """As written, with the numbers that it stands for. Some day in it is in every month."""
    low = draw(st.integers(least, 28 if most == 31 else most))
    high = draw(st.integers(low, most))
    step = draw(st.integers(1, most))
    forms = [
        ("*", range(least, most + 1)),
        (f"*/{step}", range(least, most + 1, step)),
        (f"{low},{high}", (low, high)),
        (f"{low}-{high}", range(low, high + 1)),
        (f"{low}-{high}/{step}", range(low, high + 1, step)),
    ]
    return draw(st.sampled_from(forms))


@tries(50)
@given(near_crons() | TEXT | TEXT.map("@".__add__), ZONES, INSTANTS)
def test_a_cron_goes_on_firing_in_order_or_is_refused(written, zone, now):
    with or_refused():
        times = list(islice(Cron.parse(written, zone, "cron").after(now), 3))
        assert len(times) == 3 and now < times[0] < times[1] < times[2]


@tries(15)
@given(st.tuples(field(0, 59), field(0, 23), field(1, 31), field(1, 12), field(0, 6)), INSTANTS)
def test_a_cron_fires_at_just_the_times_that_its_fields_name(fields, now):
    written, (minutes, hours, days, months, weekdays) = zip(*fields, strict=True)
    join = all if "*" in (written[2][0], written[4][0]) else any  # cron's own rule
    today = datetime.fromtimestamp(now - now % 86400, UTC)
    named = (
        int(day.timestamp()) + 3600 * hour + 60 * minute
        for day in (today + timedelta(days=n) for n in range(50 * 365))
        if day.month in months and join([day.day in days, day.isoweekday() % 7 in weekdays])
        for hour in sorted(set(hours))
        for minute in sorted(set(minutes))
    )
    fired = Cron.parse(" ".join(written), UTC, "cron").first(3, now, now + 40 * 365 * 86400)
    assert fired == list(islice((at for at in named if at > now), len(fired) or 1))


@tries(10)
@given(
    st.builds(Cron, st.sampled_from(["*/20 * * * *", "15,45 0-3 * * *", "0 */2 * * *"]), ZONES)
    | st.builds(Interval, st.integers(600, 10**5), ZONES),
    # Each is the eve of a change of the clocks in one of the zones.
    st.sampled_from([1774656000, 1775260800, 1788566400, 1790985600, 1792800000]),
    st.integers(0, 2 * 86400),
    st.integers(0, 5),
)
def test_fire_times_are_the_same_from_wherever_they_are_counted(timetable, start, later, most):
    end = start + 2 * 86400
    every = timetable.first(1000, start, end)
    assert all(earlier < next_one for earlier, next_one in pairwise(every))
    assert timetable.first(1000, start + later, end) == [at for at in every if at > start + later]
    assert timetable.last(most, start, end) == every[::-1][:most][::-1]
