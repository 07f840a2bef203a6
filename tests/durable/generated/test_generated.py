"""A quick search, and proof that it finds the fault when a rule is switched off."""

from dataclasses import replace

import pytest

from tests.durable.generated.trials import search
from worklane.durable.journal import Journal
from worklane.durable.replay.compensation import FailedAttempt
from worklane.durable.replay.naming import Naming
from worklane.durable.replay.order import OutcomeQueue
from worklane.durable.replay.sequencer import Sequencer
from worklane.durable.values import errors
from worklane.durable.values.arguments import Containers
from worklane.durable.warm.execution import WarmExecution
from worklane.testing import memory_ledger


@pytest.mark.parametrize("deploy", [False, True], ids=["unchanged", "deploy"])
@pytest.mark.parametrize("seed", [1, 3, 4, 5, 6, 7, 8, 17])
def test_the_world_sees_one_run_whatever_interrupts_it(clock, seed, deploy):
    with memory_ledger(clock) as ledger:
        assert search(ledger, clock, seed, deploy=deploy).total() > 10


@pytest.mark.parametrize("seed", [4, 6])
def test_so_it_does_with_retries_timeouts_scopes_and_ids(clock, seed):
    with memory_ledger(clock) as ledger:
        assert search(ledger, clock, seed, deploy=False, options=True).total() > 10


@pytest.mark.parametrize(
    ("seed", "deploy", "options"),
    [(21, False, False), (24, False, False), (6, False, True), (19, True, False)],
)
def test_so_it_does_when_warm_and_killed_or_taken_by_another(clock, seed, deploy, options):
    with memory_ledger(clock) as ledger:
        endings = search(ledger, clock, seed, deploy=deploy, options=options, warm=True)
    assert endings["resumed"] > 10


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_so_it_does_on_postgres(ledger, clock):
    assert search(ledger, clock, 4, deploy=False).total() > 10


def test_the_search_fails_if_a_warm_handler_goes_on_after_another_worker(clock, monkeypatch):
    monkeypatch.setattr(WarmExecution, "is_current", lambda _: True)
    with memory_ledger(clock) as ledger, pytest.raises(AssertionError) as found:
        search(ledger, clock, 24, deploy=False, warm=True)
    assert found.value.trial.fault == "taken"


def _forget_order(journal):
    journal.steps.update(
        {step.id: replace(step, order=None) for step in journal.steps.values() if step.finished}
    )


def _then(first, second):
    def both(self, *arguments, **options):
        first(self, *arguments, **options)
        second(self)

    return both


NO_PLACE_FOR_CALLS = OutcomeQueue, "_first_call", lambda _: None

# By rule: the seeds whose programs need the rule, and the patches that switch it off.
OFF = {
    "order": ((6, 1), [(Journal, "__init__", _then(Journal.__init__, _forget_order))]),
    "shielded timeouts": ((17, 49), [NO_PLACE_FOR_CALLS]),
    "cancelled reads": (
        (5, 65),
        [NO_PLACE_FOR_CALLS, (Sequencer, "_record_cancel", lambda *_: None)],
    ),
    "compensation": ((4,), [(FailedAttempt, "_compensation", lambda *_: None)]),
    "errors": ((1, 4), [(errors, "capture", errors._outline)]),
    "arguments": ((4,), [(Containers, "apply", lambda *_: None)]),
    "old effects first": (
        (1, 4),
        [(Naming, "__init__", _then(Naming.__init__, lambda naming: naming.unreached.clear()))],
    ),
}


@pytest.mark.parametrize("rule", OFF)
def test_the_search_fails_with_a_rule_switched_off(clock, monkeypatch, rule):
    seeds, patches = OFF[rule]
    for patch in patches:
        monkeypatch.setattr(*patch)
    with memory_ledger(clock) as ledger, pytest.raises(AssertionError) as found:
        for seed in seeds:
            search(ledger, clock, seed, deploy=rule == "old effects first")
    assert found.value.trial
