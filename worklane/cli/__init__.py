"""The command line."""


def main() -> None:
    from worklane.cli.app import run

    run()
