"""Provides `Recorder`, which a host calls to record its own work in the ledger."""

import atexit
import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Self

from worklane.adapters import control, conversation, observations, scheduler
from worklane.adapters.observations import Checked, Intake, Observation
from worklane.adapters.spool import draining, write_health
from worklane.adapters.spool.background_writer import BackgroundWriter
from worklane.ledger.rules import endings
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.status import Source, Status, WaitKind, meanings
from worklane.model.times import Clock
from worklane.settings import Settings, Stage, StrPath
from worklane.store import Store, open_store

log = logging.getLogger("worklane")

# Seconds that a call in shadow waits. The promise is 250 ms: the rest allows for a busy machine.
SHADOW_TIMEOUT = 0.15


class Recorder:
    """Records a host's work, as each source's stage says. Safe across threads and after `fork`.

    `db` and `settings` have the same defaults as for `Ledger`. Invalid settings raise here, when
    the host starts. The ledger is not opened until there is something to record.
    """

    _writer: BackgroundWriter | None
    _store: Store | None

    def __init__(
        self,
        db: StrPath | None = None,
        *,
        settings: Settings | StrPath | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.settings = settings if isinstance(settings, Settings) else Settings.load(settings)
        self._location = self.settings.ledger_location(db)
        if self._location == ":memory:":
            raise InvalidInput("a Recorder needs a ledger that others can open: name a file")
        self._folder = draining.folder_of(self._location, self.settings)
        self._clock = clock
        self._reset()

    def on_message(
        self, id: str | int, *, endpoint: str | None = None, text: str | None = None, **options: Any
    ) -> Intake:
        """Record an incoming message. `options` are those of `Ledger.create_work`, and `at`.

        If a `waiting_user` item has `endpoint` as its reference, the message is that item's reply.
        With `inbox=True` it is sent as by `Task.send` instead, and `key` defaults to `endpoint`.
        """
        read = partial(conversation.read, id, endpoint=endpoint, text=text, **options)
        return self._arrival(Source.CONVERSATION, read)

    def on_control(self, id: str | int, *, command: str | None = None, **options: Any) -> Intake:
        """Record an incoming control command."""
        return self._arrival(Source.CONTROL, partial(control.read, id, command=command, **options))

    def on_scheduled_run(self, id: str | int, run_id: str | int, **options: Any) -> Intake:
        """Record that one run of the scheduled task `id` is due."""
        read = partial(scheduler.read, id, source_run_id=run_id, **options)
        return self._arrival(Source.SCHEDULER, read)

    def on_started(
        self, source: Source | str, id: str | int, run_id: str | int | None = None, **fields: Any
    ) -> Intake:
        """Record a start or a resume. With no `owner`, this process holds the lease while alive."""
        return self._change(source, id, run_id, lambda: Status.RUNNING, fields)

    def on_waiting(
        self,
        source: Source | str,
        id: str | int,
        run_id: str | int | None = None,
        *,
        kind: WaitKind | str = WaitKind.USER,
        **fields: Any,
    ) -> Intake:
        """Record a wait of the kind `user` or `external`. `fields` may give `ref`, `timeout`."""
        return self._change(source, id, run_id, lambda: WaitKind.parse(kind, "kind").status, fields)

    def on_ended(
        self,
        source: Source | str,
        id: str | int,
        run_id: str | int | None = None,
        *,
        status: Status | str = Status.DONE,
        **fields: Any,
    ) -> Intake:
        """Record the end. `fields` may give `summary`, `error_class`, `outputs` and `result`."""
        return self._change(source, id, run_id, lambda: endings.terminal_status(status), fields)

    def record(self, observation: Observation) -> Intake:
        """Record any observation. In `shadow` this returns within 250 ms and never raises."""
        return self._record(getattr(observation, "source", None), lambda: observation)

    def record_later(self, observation: Observation) -> None:
        """Queue an observation, in order. This never waits or raises, so it suits event loops."""
        self._write_in_background(lambda: observation, None)

    def flush(self, timeout: float = 10) -> bool:
        """Wait until everything recorded is in the ledger. Return False if some of it is not."""
        self._reset_if_forked()
        return self._writer.flush(timeout) if self._writer else True

    def close(self) -> None:
        """Stop recording, as also happens at exit. Unwritten records stay in the spool."""
        self._reset_if_forked()
        with self._lock:
            writer, store, self._writer, self._store = self._writer, self._store, None, None
        atexit.unregister(self.close)
        if writer:
            writer.close()
        if store:
            store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _arrival(self, source: Source, read: Callable[[], Observation]) -> Intake:
        claimable = self.settings.stage(source) is Stage.AUTHORITATIVE
        return self._record(source, lambda: replace(read(), claimable=claimable))

    def _change(
        self, source: Any, id: Any, run_id: Any, to: Callable[[], Status], fields: dict[str, Any]
    ) -> Intake:
        identity = {"source": source, "source_id": id, "source_run_id": run_id}
        return self._record(
            source, lambda: Observation.from_json({**fields, **identity, "status": to()})
        )

    def _record(self, source: object, make: Callable[[], Observation]) -> Intake:
        """Build the observation late, with `make`, so that bad arguments do not raise in shadow."""
        deadline = time.monotonic() + SHADOW_TIMEOUT
        try:
            stage = self.settings.stage(Source.parse(source, "source"))
        except InvalidInput:
            stage = self.settings.stage(None)
        if stage is Stage.SHADOW:
            return self._write_in_background(make, deadline)
        checked = self._check(make())
        intake = self._write_now(checked)
        if alive := self._sign_of_life(checked):
            self._write_now(alive)
        return intake

    def _write_in_background(
        self, make: Callable[[], Observation], deadline: float | None
    ) -> Intake:
        try:
            observation = make()
            if observation.at is None:
                observation = replace(observation, at=self._now())
            checked = self._check(observation)
            intake = self._background_writer().send(checked, deadline)
            if intake.outcome != "dropped" and (alive := self._sign_of_life(checked)):
                self._background_writer().send(alive, None)
            return intake
        except Exception as error:
            # Log only the error's class, because its text quotes the user's data.
            log.warning(
                "an observation was refused (%s): use the write_through stage to see why",
                type(error).__name__,
            )
            refused = write_health.operation("write", "rejected", error="invalid")
            write_health.record(self._folder, [refused], timeout=0.01)
            return Intake("dropped")

    def _check(self, observation: Observation) -> Checked:
        self._reset_if_forked()
        if observation.owner is None and Status.RUNNING in meanings(Status, observation.status):
            observation = replace(observation, owner=self._owner, activity=True)
            self._background_writer().keep_alive()
        return observations.check(observation, self.settings)

    def _sign_of_life(self, checked: Checked) -> Checked | None:
        """Follow a start that is dated in the past with activity now, or its lease would expire."""
        start, now = checked.observation, self._now()
        if start.owner != self._owner or start.at is None or now - start.at < 1:
            return None
        alive = replace(start, status=None, event_type=None, reply_to=None, at=now)
        return observations.check(alive, self.settings)

    def _now(self) -> float:
        return self._clock.now() if self._clock else time.time()

    def _write_now(self, checked: Checked) -> Intake:
        try:
            if self._writer:
                self._writer.flush(self.settings.storage.busy_timeout, ledger=False)
            store = self._store = self._store or self._open(self.settings.storage.busy_timeout)
            for _ in draining.drain(store, self.settings, self._folder):
                pass  # older, spooled records must reach the ledger first
            intake = store.write(partial(observations.take, checked=checked))
        except StorageError as error:
            # Reopen next time, as the file may be replaced. Other threads may still use this
            # store, so do not close it.
            self._store = None
            failed = draining.operation(checked, "failed", write_health.category(error))
            write_health.record(self._folder, [failed])
            raise
        write_health.record(self._folder, [draining.operation(checked, "ok")])
        return intake

    def _open(self, busy_timeout: float) -> Store:
        storage = replace(self.settings.storage, busy_timeout=busy_timeout)
        return open_store(self._location, storage, self._clock)

    def _background_writer(self) -> BackgroundWriter:
        with self._lock:
            if self._writer is None:
                opener = partial(self._open, min(self.settings.storage.busy_timeout, 1))
                self._writer = BackgroundWriter(self._location, self.settings, opener, self._owner)
                atexit.register(self.close)
            return self._writer

    def _reset_if_forked(self) -> None:
        if self._pid != os.getpid():
            self._reset()

    def _reset(self) -> None:
        """Set up the state of this process, at first and again after a fork.

        A forked child gets its own owner name, and leaves the queued records to its parent.
        """
        self._lock = threading.RLock()  # a signal handler may record too
        self._writer = self._store = None
        self._owner = f"{os.uname().nodename}:{os.getpid()}:{os.urandom(2).hex()}"
        self._pid = os.getpid()
