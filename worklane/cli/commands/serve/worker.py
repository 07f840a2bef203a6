"""Defines `worklane worker`, which loads an app and runs its tasks until a signal stops it."""

import logging
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output import logs
from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted

if TYPE_CHECKING:
    from worklane.durable.worker.app import App

log = logging.getLogger("worklane.worker")

AppLocation = Annotated[
    str, typer.Argument(metavar="MODULE:APP", help="Where the worklane.App is, as tasks:app.")
]


def worker(
    target: AppLocation,
    concurrency: Annotated[
        int, option("--concurrency", "N", "How many items to run at once. Default: 1.")
    ] = 1,
    drain: Annotated[
        bool, typer.Option("--drain", help="Exit when nothing is ready or running.")
    ] = False,
    grace: Annotated[
        str, option("--grace", "DURATION", "How long handlers get after SIGTERM. Default: 30s.")
    ] = "30s",
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Claim and run the tasks of a Python app.

    It logs to stderr. On SIGTERM or Ctrl-C it stops claiming. Items that do not finish within
    --grace go back to the queue, and lose no attempt. A second signal puts them back at once.

    Examples:
      worklane worker tasks:app
      worklane worker shop.jobs:app --concurrency 16
      worklane worker tasks:app --drain
    """
    from worklane.durable.worker.worker import Worker
    from worklane.monitor import systemd
    from worklane.tracing import spans

    app = load_app(target)
    with logs.to_stderr(), session.open_ledger(db, config) as ledger:
        running = Worker(app, ledger, concurrency=concurrency, grace=grace)
        with _on_signals(running.stop):
            names, place = ", ".join(app._tasks), ledger._location
            log.info("running %s from %s, %d at a time", names, place, concurrency)
            systemd.notify("READY=1")
            unfinished = running.run(drain=drain)
        log.info(f"stopped, and handed back {unfinished} unfinished" if unfinished else "stopped")
        if unfinished:
            # Exit at once. A normal exit would wait for the unfinished handlers, though another
            # worker may hold their items by now.
            with suppress(OSError, AttributeError):
                sys.stdout.flush()
            spans.flush()
            os._exit(0)


@contextmanager
def _on_signals(stop: Callable[[], None]) -> Iterator[None]:
    worker_pid = os.getpid()

    def handle(number: int, _: object) -> None:
        if os.getpid() == worker_pid:
            stop()
        else:  # a process that a handler forked must still die from the signal
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    before = {number: signal.signal(number, handle) for number in (signal.SIGTERM, signal.SIGINT)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def load_app(target: str) -> "App":
    from worklane.durable.worker.app import App

    path, _, name = target.partition(":")
    module_name, name = path.removesuffix(".py").removeprefix("./").replace("/", "."), name or "app"
    if not all(module_name.split(".")):
        raise InvalidInput(f"{quoted(target)} names no module: write MODULE:APP, such as tasks:app")
    sys.path.insert(0, str(Path.cwd()))
    try:
        module = import_module(module_name)
    except (Exception, SystemExit) as error:
        raise InvalidInput(_describe_import_error(module_name, error)) from error
    app = getattr(module, name, None)
    if not isinstance(app, App):
        others = [key for key, value in vars(module).items() if isinstance(value, App)]
        advice = f"use {module_name}:{others[0]}" if others else f"add `{name} = worklane.App()`"
        raise InvalidInput(f"{module_name} has no worklane.App called {quoted(name)}: {advice}")
    return app


def _describe_import_error(module_name: str, error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
        return f"there is no module {quoted(module_name)}: run this in its folder, or install it"
    own_paths = (
        str(Path(__file__).parents[3]),
        "<frozen",
        str(Path(os.__file__).parent / "importlib"),
    )
    frames = [
        f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(own_paths)
    ]
    where = f" at {frames[-1].filename}:{frames[-1].lineno}" if frames else ""
    return f"importing {module_name} raised {type(error).__name__}{where}: {error}"
