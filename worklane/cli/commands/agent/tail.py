"""Defines `tail`, which prints what a handler emits."""

import re
from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, WorkId, option
from worklane.model.agent import emitted
from worklane.model.agent.emitted import Emitted
from worklane.model.output.text import printable
from worklane.model.status import Status


def tail(
    work_id: WorkId,
    after: Annotated[int, option("--after", "N", "Skip the first N values.")] = 0,
    follow: Annotated[
        bool,
        typer.Option(
            "--follow/--no-follow", "-f", show_default=False,
            help="Wait for more until the item ends. This is the default.",
        ),
    ] = True,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:  # fmt: skip
    """Print what a handler emits, as it comes.

    Strings are joined into text, and any other value is a line of JSON. With --json, each value is
    one line, with its position, its step and its try.

    Examples:
      worklane tail "$id"
      worklane tail "$id" --no-follow --json
    """
    with session.open_existing(db, config) as ledger:
        transcript = _Transcript()
        try:
            for value in ledger.stream(work_id, after=after, follow=follow):
                if as_json:
                    session.print_json(value.to_json())
                else:
                    transcript.add(value)
        finally:
            transcript.end_line()
        work = ledger.get(work_id)
    if work.finished and work.status is not Status.DONE:
        session.warn(f"{work.work_id} ended as {work.status}: {work.summary or work.status_reason}")


class _Transcript:
    """Prints values as text. Each step starts on a new line."""

    def __init__(self) -> None:
        self._mid_line = False
        self._step: str | None = None
        self._tries: dict[str | None, int] = {}  # by step: the try that was printed last

    def add(self, value: Emitted) -> None:
        step, before = value.step, self._tries.get(value.step)
        if before and before < value.try_number:
            self._announce(f"{step} was cut off: try {value.try_number} replaces its output")
        elif step != self._step and step and before:
            self._announce(f"{step} goes on")
        elif step != self._step:
            self.end_line()
        self._step, self._tries[step] = step, value.try_number
        self._print(emitted.as_text(value.value, mid_line=self._mid_line))

    def end_line(self) -> None:
        if self._mid_line:
            self._print("\n")

    def _announce(self, notice: str) -> None:
        self.end_line()
        session.print_line(f"[{notice}]")

    def _print(self, text: str) -> None:
        """Keep line ends and tabs, and escape every other control character."""
        if text:
            safe = re.sub("[^\n\t]+", lambda run: printable(run[0]), text.replace("\r\n", "\n"))
            print(safe, end="", flush=True)
            self._mid_line = not text.endswith("\n")
