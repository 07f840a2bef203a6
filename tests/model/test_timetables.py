from datetime import UTC, datetime
from itertools import islice
from zoneinfo import ZoneInfo

import pytest

from worklane.model.timetables import Cron, Interval

# Forward and back: by an hour, at midnight, by half an hour, and by two hours.
CHANGES = [
    ("America/New_York", "2027-03-14"),
    ("America/New_York", "2027-11-07"),
    ("Europe/Berlin", "2027-03-28"),
    ("Europe/Berlin", "2027-10-31"),
    ("America/Santiago", "2024-09-08"),
    ("America/Santiago", "2024-04-07"),
    ("Australia/Lord_Howe", "2027-10-03"),
    ("Australia/Lord_Howe", "2027-04-04"),
    ("Antarctica/Troll", "2027-03-28"),
    ("Antarctica/Troll", "2027-10-31"),
]


def instant(text, zone=UTC):
    return int(datetime.fromisoformat(text).replace(tzinfo=zone).timestamp())


def quarter_hours_around(zone, day):
    start = instant(day, zone) - 6 * 3600
    walls = {at: datetime.fromtimestamp(at, zone) for at in range(start, start + 14 * 3600, 900)}
    assert len({wall.utcoffset() for wall in walls.values()}) == 2
    return walls


def assert_fires_at(cron, walls, expected):
    """From any starting point, as a monitor may start in the middle of the change."""
    for start in walls:
        assert cron.first(100, start, max(walls)) == [at for at in expected if at > start]
        assert cron.last(2, min(walls), start) == [
            at for at in expected if min(walls) < at <= start
        ][-2:]  # fmt: skip


@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_a_fixed_time_fires_once_when_the_clock_first_reaches_or_passes_it(zone, day):
    zone = ZoneInfo(zone)
    walls = quarter_hours_around(zone, day)
    for hour, minute in [(0, 0), (1, 30), (2, 15), (2, 30), (3, 0)]:
        wanted = datetime.fromisoformat(day).replace(hour=hour, minute=minute)
        once = min(at for at, wall in walls.items() if wall.replace(tzinfo=None) >= wanted)
        assert_fires_at(Cron(f"{minute} {hour} * * *", zone), walls, [once])


@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_a_wildcard_fires_whenever_the_clock_shows_a_match(zone, day):
    zone = ZoneInfo(zone)
    walls = quarter_hours_around(zone, day)
    for expression, matches in {
        "0 * * * *": lambda wall: wall.minute == 0,
        "*/30 0,3,23 * * *": lambda wall: wall.minute % 30 == 0 and wall.hour in (0, 3, 23),
        "15 */2 * * *": lambda wall: wall.minute == 15 and wall.hour % 2 == 0,
    }.items():
        expected = [at for at, wall in walls.items() if matches(wall)]
        assert_fires_at(Cron(expression, zone), walls, expected)


def test_fixed_times_in_one_skipped_hour_fire_once_between_them():
    cron = Cron("0,30 2,3 * * *", ZoneInfo("Europe/Berlin"))
    times = cron.first(9, instant("2027-03-28"), instant("2027-03-28T12:00"))
    assert times == [instant("2027-03-28T01:00"), instant("2027-03-28T01:30")]


@pytest.mark.parametrize(
    ("expression", "days"),
    [
        ("0 0 * * 0", ["01-03", "01-10", "01-17"]),
        ("0 0 * * 7", ["01-03", "01-10", "01-17"]),
        ("@Weekly", ["01-03", "01-10", "01-17"]),
        ("0 0 * * Saturday-Sunday", ["01-02", "01-03", "01-09"]),
        ("0 0 13 * fri", ["01-08", "01-13", "01-15"]),  # either day
        ("0 0 */2 * fri", ["01-15", "01-29", "02-05"]),  # after a star, both
        ("0 0 L feb-april *", ["02-28", "03-31", "04-30"]),
    ],
)
def test_days_follow_crons_own_rules(expression, days):
    times = Cron.parse(expression, UTC, "cron").after(instant("2027-01-01"))
    assert list(islice(times, 3)) == [instant(f"2027-{day}") for day in days]


def test_an_interval_keeps_its_length_across_a_change_of_the_clocks():
    daily = Interval(86400, ZoneInfo("Europe/Berlin"))
    times = list(islice(daily.after(instant("2027-03-27T12:34:56")), 2))
    assert times == [instant("2027-03-27T23:00"), instant("2027-03-28T23:00")]
