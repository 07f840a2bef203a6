"""What is told again, or by another road, keeps its place in an item's history."""

from contextlib import closing

import pytest

from tests.adapters.test_host_histories import HOOKS, ask, records, reply, start, truths
from tests.support.hosts.sightings import Sighting
from worklane.testing import sweep


@pytest.fixture
def open_sighting(database, tmp_path, clock):
    return lambda way: closing(Sighting(way, database, tmp_path, clock))


def test_a_host_that_tells_its_whole_log_again_changes_nothing(open_sighting, clock):
    histories = {name: history for name, history in HOOKS.items() if name != "its host dies"}
    began = clock.now()
    clock.advance(10)
    with open_sighting("late") as seen:
        for name, (steps, _) in 2 * list(histories.items()):
            for second, step in enumerate(steps):
                step(seen.recorder, name, at=began + second)
        assert records(seen, began) == truths(histories)


@pytest.mark.parametrize("way", ["live", "late"])
def test_an_ingested_reply_finds_a_wait_that_is_still_in_the_spool(open_sighting, clock, way):
    with open_sighting(way) as seen:
        start(seen.recorder, "asks")
        ask(seen.recorder, "asks")
        seen.spooled()
        reply(seen.ledger, "asks")
        assert records(seen, clock.now()) == [
            ("asks", "queued@0 running@0 waiting_user@0 queued@0")
        ]


@pytest.mark.parametrize("stage", ["shadow", "write_through"])
def test_a_start_that_is_told_late_is_held_while_its_host_lives(
    ledger, open_recorder, clock, stage
):
    recorder = open_recorder({"defaults": {"stage": stage}})
    start(recorder, "long", at=clock.now() - 600)
    assert recorder.flush()
    sweep(ledger)
    [work] = ledger.list_work()
    assert (work.status, work.started_at) == ("running", clock.now() - 600)
