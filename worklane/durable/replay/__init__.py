"""Runs a handler against its journal, so that it continues where it last stopped.

An *execution* is one call of a handler, from a claim until it waits or ends. It loads the journal
and calls the handler from its first line. Each call on `ctx` is matched to a step (`naming.py`,
`sleeps.py`). If the journal has that step's *outcome* (a value or an error), the handler gets it
back and nothing runs: this is the replay. Otherwise the step runs, and its outcome is committed
first. Outcomes are handed out one at a time, in their original order (`sequencer.py`, `order.py`).
When only waits are left (`waiting.py`), `Suspended` is raised to unwind the handler. Finally
`endings.py` decides what happens to the item. After an error, `compensation.py` decides which steps
run again. With `keep_warm`, a wait does not unwind the handler: see `warm/`. A plain handler that
makes no step skips all of this (`late_begin.py`).

Read `execution.py` first, then `sequencer.py`. `worker/handlers.py` starts an execution, and
docs/explanation/replay.md has the rules as users see them.
"""
