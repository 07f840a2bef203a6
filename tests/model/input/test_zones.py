from datetime import datetime, timedelta

import pytest

from worklane.model.input.durations import Unclear
from worklane.model.input.zones import read_zone


@pytest.mark.parametrize(
    ("written", "hours_ahead"),
    [
        ("UTC+2", 2),
        ("gmt - 8", -8),
        ("+05:30", 5.5),
        ("UTC\u221203:00", -3),
        ("Etc/GMT+2", -2),
        ("EST", -5),
        ("america/new\u00a0york\u200b", -5),
    ],
)
def test_a_zone_is_a_name_or_an_offset(written, hours_ahead):
    assert read_zone(written).utcoffset(datetime(2027, 1, 1)) == timedelta(hours=hours_ahead)


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("PST", "ambiguous.*America/Los_Angeles"),
        ("Berlin", "did you mean 'Europe/Berlin'"),
        ("Eruope/Berlin", "did you mean 'Europe/Berlin'"),
        ("America/Los_Angelos", "did you mean 'America/Los_Angeles'"),
        ("UTC+15", "14 hours"),
    ],
)
def test_a_wrong_zone_gets_advice(written, advice):
    with pytest.raises(Unclear, match=advice):
        read_zone(written)


@pytest.mark.parametrize(
    "written",
    ["PST", "IST", "AEST", "Etc/GMT+15", "Ireland", "Asia/Bali", "America/London", "Asia/Beijing"],
)
def test_no_zone_is_suggested_only_because_its_name_is_similar(written):
    with pytest.raises(Unclear, match="name a zone as Area/City") as refusal:
        read_zone(written)
    assert "did you mean" not in str(refusal.value)
