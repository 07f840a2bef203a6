"""One snapshot and one renderer, for every surface that says how worklane is doing."""

from worklane.status.snapshot import Health, StatusSnapshot, of_ledger, of_location
from worklane.status.wording import render

__all__ = ["Health", "StatusSnapshot", "of_ledger", "of_location", "render"]
