"""The ways in which a host's history can reach the ledger. Each must leave the same record."""

from pathlib import Path

from worklane import Ledger, Settings
from worklane.adapters import Recorder, spool
from worklane.monitor.sweep import Sweeper
from worklane.testing import sweep

WAYS = ["live", "late", "twice", "across a restart"]


class Sighting:
    """A host's recorder and a monitor. The host calls `pause` between the steps of its history.

    live: the host writes the ledger, and one monitor sweeps at each pause.
    late: the host can only spool, and no monitor runs until the host has gone.
    twice: the monitor dies before it deletes what it has drained, and meets that again.
    across a restart: a new monitor drains the spool at each pause.
    """

    def __init__(self, way, database, tmp_path, clock=None):
        self.way, self._location, self._clock = way, database.location, clock
        self._folder = tmp_path / "spool"
        self._settings = Settings.from_table({"spool": {"dir": str(self._folder)}})
        self.ledger = self._open()
        self._monitor = Sweeper(self.ledger)
        (broken := tmp_path / "broken.db").write_bytes(b"not a database" * 100)
        reachable = database.location if way == "live" else broken
        self.recorder = Recorder(reachable, settings=self._settings, clock=clock)

    def spooled(self):
        """Wait until all that the host has recorded is on disk."""
        if writer := self.recorder._writer:
            assert writer.flush(30, ledger=self.way == "live")

    def pause(self):
        self.spooled()
        if self.way == "live":
            assert not self._monitor.sweep().errors
        elif self.way == "twice":
            spool.seal(str(self._folder))
            segments = [Path(self._folder, name) for name in spool.sealed(str(self._folder))]
            last = {path: path.read_bytes() for path in segments[-1:]}
            assert not self._monitor.sweep().errors
            for path, data in last.items():
                path.write_bytes(data)
            assert not self._monitor.sweep().errors
        elif self.way == "across a restart":
            with self._open() as ledger:
                assert not Sweeper(ledger).sweep().errors

    def finish(self):
        """Stop the host, and return every item with its events, oldest first."""
        self.pause()
        self.recorder.close()
        sweep(self.ledger)
        assert not (self._folder / "rejected.jsonl").exists()
        found = sorted(self.ledger.list_work(limit=1000), key=lambda work: work.seq)
        return [(work, self.ledger.events(work.work_id)) for work in found]

    def close(self):
        self.recorder.close()
        self.ledger.close()

    def _open(self):
        return Ledger(self._location, settings=self._settings, clock=self._clock)


def path_of(events):
    """The statuses that an item went through after it was created."""
    return " ".join(event.to_status for event in events[1:] if event.to_status)
