"""Lists the commands, runs the one that is named, and turns its outcome into an exit status."""

import gc
import inspect
import io
import os
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from itertools import takewhile
from typing import Annotated, Any, NoReturn

import typer

from worklane.cli import session
from worklane.cli.converters import DEFAULTS, use_fast_conversion
from worklane.cli.options import Config, Db, Json
from worklane.cli.subcommands import Subcommands
from worklane.model.errors import InvalidInput
from worklane.model.output.passwords import without_password
from worklane.tracing import context as tracing

# Each value is `module:function` under `commands/`, and --help lists them in this order. The
# function's docstring is its help, and ends with "Examples:". Its module may set CONTEXT_SETTINGS
# for the parser. A value may name a `Subcommands` in place of a function.
COMMANDS = {
    "run": "work.run_program:run",
    "submit": "work.queueing:submit",
    "list": "work.listing:list_work",
    "show": "work.show:show",
    "failures": "operations.failures:failures",
    "tail": "agent.tail:tail",
    "claim": "work.leases:claim",
    "renew": "work.leases:renew",
    "activity": "work.leases:activity",
    "waiting": "work.waits:waiting",
    "reply": "work.waits:reply",
    "approve": "agent.approvals:approve",
    "decline": "agent.approvals:decline",
    "budget": "agent.budget:budget",
    "send": "agent.send:send",
    "resume": "work.leases:resume",
    "close-out": "work.endings:close_out",
    "fail": "work.endings:fail",
    "cancel": "operations.bulk:cancel",
    "requeue": "operations.bulk:requeue",
    "pause": "operations.pauses:pause",
    "unpause": "operations.pauses:unpause",
    "worker": "serve.worker:worker",
    "workers": "operations.workers:workers",
    "replay": "serve.replay:replay",
    "effects": "work.effects:effects",
    "resolve": "work.effects:resolve",
    "events": "work.runs:events",
    "checkpoint": "work.runs:checkpoint",
    "verify": "work.runs:verify",
    "plan": "plan:plan",
    "ingest": "work.ingest:ingest",
    "hook": "serve.hook:hook",
    "schedules": "admin.schedules:schedules",
    "monitor": "serve.monitor:monitor",
    "serve": "serve.server:serve",
    "token": "admin.tokens:token",
    "mcp": "serve.mcp:mcp",
    "status": "admin.health:status",
    "tasks": "operations.tasks:tasks",
    "doctor": "admin.health:doctor",
    "prune": "admin.pruning:prune",
    "backup": "admin.backup:backup",
    "export": "admin.export:export",
    "copy": "admin.copying:copy",
}


def run() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a locale that lacks a character
    gc.freeze()  # modules last as long as the process, so the garbage collector can skip them
    gc.enable()
    status = main(sys.argv[1:])
    gc.freeze()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # drop the output, or Python would flush again at exit and print an error
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


def main(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    session.json_errors.set("--json" in takewhile(lambda word: word != "--", arguments))
    try:
        _dispatch(list(arguments) or ["--help"])
    except typer.Exit as stop:
        return stop.exit_code
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except Exception as error:
        return session.report_exception(error)
    return 0


def _dispatch(arguments: list[str]) -> None:
    # Import only the named command, so that start-up stays fast however many commands there are.
    name = _command_name(arguments)
    group = _build([name] if name else COMMANDS)
    # A daemon serves many callers, so their work does not join the trace that started it.
    is_daemon = COMMANDS.get(name or "", "").startswith("serve.")
    try:
        with (
            tracing.receiving(None if is_daemon else tracing.from_environment()),
            group.make_context("worklane", arguments, default_map=DEFAULTS) as context,
        ):
            group.invoke(context)
    except typer.TyperException as error:
        problem = without_password(error.format_message().rstrip(".?"))
        problem = problem.replace(". Did", " (did", 1)
        problem += "?)" if " (did" in problem else ""
        command = f"worklane {name}" if name else "worklane"
        if name and (failed_context := getattr(error, "ctx", None)) and failed_context.parent:
            command = failed_context.command_path
        raise InvalidInput(f"{problem[:1].lower()}{problem[1:]}: see `{command} --help`") from None


def _command_name(arguments: list[str]) -> str | None:
    words = iter(arguments)
    for word in words:
        if word in ("--db", "--config"):
            next(words, None)
        elif not word.startswith(("--db=", "--config=", "--json")):
            return word if word in COMMANDS else None
    return None


def _build(names: Iterable[str]) -> Any:
    commands = {}
    for name in names:
        module, _, attribute = COMMANDS[name].partition(":")
        commands[name] = getattr(import_module(f"worklane.cli.commands.{module}"), attribute)
    root = Subcommands(_top_level.__doc__ or "", commands)
    group: Any = typer.main.get_command(_declare(root, _top_level))
    _finish_commands(group, root, _top_level)
    return group


def _declare(subcommands: Subcommands, callback: Callable[..., None]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback(**_split_help(subcommands.help))(callback)
    for name, command in subcommands.commands.items():
        if isinstance(command, Subcommands):
            app.add_typer(_declare(command, _pass_shared_options), name=name)
        else:
            parsing = getattr(sys.modules[command.__module__], "CONTEXT_SETTINGS", None)
            app.command(name, context_settings=parsing, **_split_help(command.__doc__))(command)
    return app


def _finish_commands(group: Any, subcommands: Subcommands, callback: Callable[..., None]) -> None:
    """Adjust the commands that typer built: give them fast conversion, and restore their order."""
    use_fast_conversion(group, callback)
    # Typer puts commands that have subcommands last, but --help should keep our order.
    group.commands = {name: group.commands[name] for name in subcommands.commands}
    for name, command in subcommands.commands.items():
        if isinstance(command, Subcommands):
            _finish_commands(group.commands[name], command, _pass_shared_options)
        else:
            use_fast_conversion(group.commands[name], command)


def _split_help(docstring: str | None) -> dict[str, Any]:
    """Split a docstring so that its examples go below the options. `\\b` keeps them unwrapped."""
    text, heading, examples = inspect.cleandoc(docstring or "").partition("Examples:")
    return {"help": text.strip("\b\n "), "epilog": f"\b\n{heading}{examples}"}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        if session.json_errors.get():
            session.print_json({"version": version("worklane")})
        else:
            session.print_line(f"worklane {version('worklane')}")
        raise typer.Exit


def _top_level(
    context: typer.Context,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """A work ledger and lease monitor: what work exists, who holds it, and how it ended.

    Exit status: 0 done, 1 storage error or unexpected error, 2 bad input, 3 not found or nothing to
    claim, 4 not allowed in this state, 5 lease lost.

    Examples:
      worklane run -- ./nightly-report.sh
      worklane list --status running
      worklane --db work.db --json status
    """
    _pass_shared_options(context, db, config, as_json)


def _pass_shared_options(
    context: typer.Context, db: Db = None, config: Config = None, as_json: Json = False
) -> None:
    """Make the shared options that came before a command's name that command's defaults."""
    given = {**DEFAULTS, "db": db, "config": config, "as_json": as_json}
    context.default_map = {
        str(context.invoked_subcommand): {k: v for k, v in given.items() if v is not None}
    }
