import threading
from itertools import count

import worklane


def test_a_steps_own_retry_is_a_new_try_and_silences_one_that_timed_out(item):
    tries, second_began, first_ended = count(), threading.Event(), threading.Event()

    @worklane.step(kind="read", timeout="1s", retry={"initial_backoff_sec": 0.01})
    def think():
        ctx = worklane.current()
        ctx.emit("Hel")
        if next(tries):
            second_began.set()
            first_ended.wait(30)
            return ctx.emit("lo")
        second_began.wait(30)
        ctx.emit("late")
        first_ended.set()

    item.run(lambda ctx: think())
    assert item.run(after=1).status == "done"
    found = [(each.try_number, each.value) for each in item.ledger.stream(item.id)]
    assert found == [(1, "Hel"), (2, "Hel"), (2, "lo")]
