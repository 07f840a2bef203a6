"""Starts the `worklane` command.

A Claude Code hook event goes straight to `fast_hook`, because the agent waits for it at every tool
call. Every other command line goes to `app`.
"""

import gc
import os
import sys


def main() -> None:
    gc.disable()  # imports make many objects and little garbage; `app.run` turns it on again
    if _is_hook_event(sys.argv[1:]):
        try:
            from worklane.cli import fast_hook

            fast_hook.run(sys.argv[1:])
        finally:
            os._exit(0)  # even after an error, because any other status would disturb the agent
    try:
        from worklane.cli import app, session
        from worklane.model.input import doubts
    except KeyboardInterrupt:  # likely here, because a short command spends most time on imports
        raise SystemExit(130) from None
    with doubts.sent_to(doubts.once(session.warn)):
        app.run()


def _is_hook_event(arguments: list[str]) -> bool:
    words = iter(arguments)
    for word in words:
        if word in ("--db", "--config"):
            next(words, None)
        elif not word.startswith("-"):
            return word == "hook" and {"--help", "-h", "--print-settings"}.isdisjoint(arguments)
    return False
