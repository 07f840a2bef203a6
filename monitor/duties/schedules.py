"""Creates the scheduled runs that are due."""

from functools import partial

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted
from worklane.monitor.duty import Sweep
from worklane.store.state.schedules import forget


class Schedules:
    def __init__(self) -> None:
        self._known: set[str] = set()

    def __call__(self, sweep: Sweep) -> int:
        # Delete the cursors of schedules that were removed from this monitor's settings. Leave
        # other cursors alone: they may belong to another monitor.
        names = {schedule.name for schedule in sweep.settings.schedule}
        for name in self._known - names:
            sweep.store.write(partial(forget, name=name))
        self._known = names
        return _fire_due(sweep) if names else 0


def _fire_due(sweep: Sweep) -> int:
    from worklane.adapters.schedules import fire, needs_attention  # loads cronsim and the zones

    settings = sweep.settings
    due = sweep.store.read(
        lambda tx: [each for each in settings.schedule if needs_attention(tx, each, settings)]
    )
    made, faults = 0, []
    for schedule in due:
        try:
            made += sweep.store.write(partial(fire, schedule=schedule, settings=settings))
        except InvalidInput as error:  # its policy may clash with the source's
            faults.append(f"{quoted(schedule.name)}: {error}")
    if faults:
        raise InvalidInput("; ".join(faults))
    return made
