"""Records work that other systems run or deliver: hosts, schedulers, chat servers and agents.

The public names load on first use, so that a short-lived hook imports only the spool.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from worklane.adapters.apscheduler import track_scheduler
    from worklane.adapters.chat.middleware import WorklaneMiddleware
    from worklane.adapters.observations import Intake, Observation
    from worklane.adapters.recorder import Recorder

__all__ = ["Intake", "Observation", "Recorder", "WorklaneMiddleware", "track_scheduler"]

_MODULE_OF = {
    "Intake": "observations",
    "Observation": "observations",
    "Recorder": "recorder",
    "WorklaneMiddleware": "chat.middleware",
    "track_scheduler": "apscheduler",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
