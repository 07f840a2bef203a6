"""Runs of agents that keep their own loop."""

from worklane.ledger.api import Ledger


class Runs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
