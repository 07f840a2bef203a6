"""The command line."""


def main() -> None:
    try:
        from worklane.cli.app import run
    except KeyboardInterrupt:  # imports are most of a short command's life
        raise SystemExit(130) from None
    run()
