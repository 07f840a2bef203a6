"""Prints what went wrong with an item: its tracebacks, and its unknown effects with the way out."""

import shlex
from collections.abc import Iterable

from worklane.cli.output.labelled import print_entry
from worklane.ledger.operations import failures
from worklane.ledger.operations.failures import Traceback
from worklane.model.effects import VALUE_ADVICE, Effect, Verdict, resolve_command
from worklane.model.input.values import dump_json
from worklane.model.output.passwords import without_password

_MOST_TRACEBACKS = 5


def ledger_flags(db: str | None, config: str | None) -> str:
    """The flags that make a pasted command use the same ledger. A password is never repeated."""
    given = {"--db": db if db and without_password(db) == db else None, "--config": config}
    return "".join(f" {flag} {shlex.quote(value)}" for flag, value in given.items() if value)


def print_tracebacks(tracebacks: list[Traceback]) -> None:
    """Print the newest first. No line is wrapped, so that an editor can follow a path."""
    found = failures.distinct(tracebacks)
    for traceback, count in found[:_MOST_TRACEBACKS]:
        step = f"step {traceback.step} in " if traceback.step else ""
        times = f", and {count - 1} before it alike" if count > 1 else ""
        where = f", at {traceback.place}" if traceback.place and traceback.kind != "stderr" else ""
        print()
        print_entry(traceback.kind, f"{step}attempt {traceback.attempt}{times}{where}", wrap=False)
        for line in traceback.text.split("\n"):
            print_entry("", line.expandtabs(4), indent=2, wrap=False)
    if len(found) > _MOST_TRACEBACKS:
        print_entry("", f"--json has {len(found) - _MOST_TRACEBACKS} more")


def print_unknown(effects: Iterable[Effect], flags: str) -> None:
    """Print what a person needs to look each effect up, and then to settle it."""
    for effect in effects:
        print()
        kind = effect.kind.replace("_", " ")
        lines = [
            ("unknown", f"Did the {kind} {effect.name} of {effect.work_id} happen?"),
            ("arguments", dump_json(effect.arguments) if effect.arguments else ""),
            ("key", effect.key and f"{effect.key} (its idempotency key)"),
            ("if so", resolve_command(effect.work_id, effect.step, Verdict.HAPPENED, flags)),
            ("", f"({VALUE_ADVICE})"),
            ("if not", resolve_command(effect.work_id, effect.step, Verdict.NOT_HAPPENED, flags)),
        ]
        for label, text in lines:
            if text:
                print_entry(label, text, wrap=False)
