import pytest

from worklane.model.input.cron import read_cron, uneven_steps
from worklane.model.input.durations import Unclear


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("0 9 ? * MON", "0 9 * * mon"),
        ("0 9 1 * ?", "0 9 1 * *"),
        ("0 9 * * fri-mon", "0 9 * * 5,6,0,1"),
        ("0 9 * * 7-2", "0 9 * * 0,1,2"),
        ("0 9 * * 5-0", "0 9 * * 5,6,0"),
        ("0 22-2 * * *", "0 22,23,0,1,2 * * *"),
        ("0 12,21-3/2 * * *", "0 12,21,23,1,3 * * *"),
        ("0 0 30-2 nov-feb *", "0 0 30,31,1,2 11,12,1,2 *"),
        ("0\u00a09, 17 * Sept Tues\u2013Thurs\u200b", "0 9,17 * sep tue-thu"),
        ("0 0 LW * 5L,mon#1", "0 0 lw * 5l,mon#1"),
    ],
)
def test_cron_reads_as_people_write_it(written, meant):
    assert read_cron(written) == meant


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("0 24 * * *", "hour is wrong, as '24' is not from 0 to 23"),
        ("H * * * *", "minute is wrong, as 'h' is not from 0 to 59"),
        ("0 0 * * fry", "'fry' is not from 0 to 7, or from sun to sat"),
        ("0 0 * * 1,", "an empty value"),
        ("? 9 * * *", "only stand for a whole day-of-month or day-of-week"),
        ("*/0 * * * *", "step after / must be a whole number"),
        ("0 0 25-5/2 * *", "step past the end of a month is ambiguous"),
        ("0 0 * * mon#6", "after # must be from 1 to 5"),
        ("0 0 12 * * ?", "five fields .* not 6"),
        ("@every 5m", "write every ="),
        ("CRON_TZ=Asia/Tokyo 0 9 * * *", "timezone"),
    ],
)
def test_a_wrong_cron_is_refused_with_the_cause(written, cause):
    with pytest.raises(Unclear, match=cause):
        read_cron(written)


@pytest.mark.parametrize(
    ("expression", "ending"),
    [
        ("*/90 * * * *", 'only minute 0. For even gaps, write every = "90m"'),
        ("5/90 * * * *", 'only minute 5. For even gaps, write every = "90m"'),
        ("0-59/45 * * * *", 'only minute 0, 45. For even gaps, write every = "45m"'),
        ("0 */36 * * *", 'every = "36h"'),
        ("0 0 */14 * *", 'only day-of-month 1, 15, 29. For even gaps, write every = "14d"'),
        ("0 0 1 */5 *", "only month 1, 6, 11. For even gaps, list the months"),
    ],
)
def test_a_step_that_is_no_interval_is_described(expression, ending):
    [warning] = uneven_steps(expression)
    assert warning.endswith(ending)


@pytest.mark.parametrize(
    "expression", ["*/15 */6 */1 */3 *", "*/60 */24 * * *", "0 9-17/5 * * *", "0 0 */2 * fri"]
)
def test_a_step_that_does_what_it_says_is_not(expression):
    assert list(uneven_steps(expression)) == []
