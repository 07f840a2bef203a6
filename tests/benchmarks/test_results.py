import pytest

from benchmarks.support.results import AgainstRelease, Check, Result, table


@pytest.mark.parametrize(
    ("ours", "higher_is_better", "met"),
    [(91, True, True), (89, True, False), (200, True, True),
     (109, False, True), (111, False, False), (50, False, True)],
)  # fmt: skip
def test_a_figure_may_be_a_tenth_worse_than_the_releases(ours, higher_is_better, met):
    release = AgainstRelease([ours], [100], higher_is_better)
    assert Result("case", "ms", ours, Check(ours), release=release).met is met


def test_each_round_is_compared_with_the_releases_figure_from_that_round():
    # The machine slowed down halfway through the second round.
    assert AgainstRelease([10, 30, 30], [10, 10, 30], higher_is_better=False).check.value == 1


def test_a_pass_is_in_doubt_as_soon_as_a_miss_is():
    def in_doubt(*ours):
        return AgainstRelease(ours, [1] * len(ours), higher_is_better=False).in_doubt

    assert in_doubt(1, 1, 2) and in_doubt(1, 2, 2)
    assert not in_doubt(1, 1, 1, 1, 2) and not in_doubt(1, 2, 2, 2, 2)


def test_a_row_has_the_peer_and_the_release_and_misses_if_either_target_does():
    release = AgainstRelease([1200], [1000], higher_is_better=True)
    result = Result("Drain", "items/s", 1200, Check(0.5, at_least=1), ("huey", 2400), release)
    assert not result.met
    assert table([("worker", result)]).splitlines()[-1] == (
        "| `worker` | Drain | 1,200 items/s | huey 2,400 | 0.50 | at least 1: MISSED "
        "| 1,000 | 1.20 | at least 0.9: met |"
    )
