"""The command line."""

import os
import sys


def main() -> None:
    if _is_hook_event(sys.argv[1:]):
        try:
            from worklane.cli import fast_hook

            fast_hook.run(sys.argv[1:])
        finally:
            os._exit(0)  # whatever happened: any other status would disturb the agent
    try:
        from worklane.cli.app import run
    except KeyboardInterrupt:  # imports are most of a short command's life
        raise SystemExit(130) from None
    run()


def _is_hook_event(arguments: list[str]) -> bool:
    words = iter(arguments)
    for word in words:
        if word in ("--db", "--config"):
            next(words, None)
        elif not word.startswith("-"):
            return word == "hook" and {"--help", "-h", "--print-settings"}.isdisjoint(arguments)
    return False
