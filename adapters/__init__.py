"""The ways in. Call a hook where your program receives work; calling it again is harmless."""

from worklane.adapters.control import on_control
from worklane.adapters.conversation import on_message
from worklane.adapters.intake import Intake
from worklane.adapters.scheduler import on_scheduled_run

__all__ = ["Intake", "on_control", "on_message", "on_scheduled_run"]
