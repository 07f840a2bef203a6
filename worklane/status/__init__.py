"""Reports how worklane is doing. Every command and endpoint that shows the status uses this."""

from worklane.status.snapshot import Health, StatusSnapshot, of_ledger, of_location
from worklane.status.wording import render

__all__ = ["Health", "StatusSnapshot", "of_ledger", "of_location", "render"]
