import json
from itertools import product

import pytest

from worklane import Status
from worklane.adapters import Observation
from worklane.adapters.observations import apply
from worklane.model.status import TERMINAL


@pytest.fixture
def observe(ledger):
    def one(source_id="1", **fields):
        seen = Observation(source="control", source_id=source_id, **fields)
        seen = Observation.from_json(json.loads(json.dumps(seen.to_json())))
        return ledger._store.write(lambda tx: apply(tx, seen, ledger.settings))

    return one


def test_any_status_leads_to_any_other_until_the_work_ends_and_repeats_add_nothing(ledger, observe):
    for first, then in product(Status, Status):
        name = f"{first}-{then}"
        assert observe(name, status=first).status == first
        work = observe(name, status=then)
        assert work.status == (first if first in TERMINAL else then)
        history = ledger.events(work.work_id)
        observe(name, status=then)
        assert ledger.events(work.work_id) == history
    assert ledger.claim(owner="eager") is None


def test_rows_and_events_carry_the_original_time_and_never_run_backwards(ledger, observe):
    observe(at=100)
    observe(status="running", at=90)
    work = observe(status="done", at=130, inferred=True, event_type="answered")
    assert (work.created_at, work.started_at, work.finished_at) == (100, 100, 130)
    *_, own, ending = ledger.events(work.work_id)
    assert (own.event_type, own.created_at, ending.payload) == ("answered", 130, {"inferred": True})


def test_parent_is_named_by_identity_or_id_and_a_missing_one_loses_only_the_link(observe):
    parent = observe().work_id
    assert observe("a", parent_id=("control", 1, None)).parent_id == parent
    assert observe("b", parent_id=parent).parent_id == parent
    assert observe("c", parent_id="wk_gone").parent_id is None
