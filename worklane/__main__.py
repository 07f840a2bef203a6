"""Runs the command line for `python -m worklane`."""

from worklane.cli import main

main()
