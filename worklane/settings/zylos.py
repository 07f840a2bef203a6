"""Reads `[zylos]`, and builds the mirrors for the tables of a Zylos runtime."""

import os
from dataclasses import dataclass
from pathlib import Path

from worklane.model.input import values
from worklane.model.input.tables import Reader, read_table
from worklane.model.status import Source, Status
from worklane.settings.mirror import (
    MirrorSettings,
    TableJoin,
    read_local_path,
    read_recent,
)

# Leave out the messages that Zylos's scheduler sends to the agent. That work is already mirrored
# from `task_history`, and must not become a second item.
_MESSAGES = "direction = 'in' AND coalesce(content, '') NOT GLOB '[[]Scheduled Task: *] *'"

IN_FLIGHT = 120.0  # seconds: work this young, when the mirror begins, is not yet history
UNREACHED = ":unreached"  # follows the owner's name on a message that never reached the agent


@dataclass(frozen=True)
class ZylosSettings:
    dir: Path
    owner: str = "zylos"
    recent: float = IN_FLIGHT
    close_on_reply: bool = False  # has no effect, as a failed send looks like a reply
    store_text: bool = False

    @property
    def bridge(self) -> Path:
        return self.dir / "comm-bridge/c4.db"

    @property
    def scheduler(self) -> Path:
        return self.dir / "scheduler/scheduler.db"

    @property
    def mirrors(self) -> tuple[MirrorSettings, ...]:
        bridge, text = self.bridge, ("content",) if self.store_text else ()
        conversations = MirrorSettings(
            name="zylos.conversations",
            db=bridge,
            table="conversations",
            source=Source.CONVERSATION,
            filter=_MESSAGES,
            statuses={
                "pending": Status.QUEUED,
                "running": Status.QUEUED,  # the dispatcher has it, and the agent does not
                "delivered": Status.RUNNING,
                "failed": Status.FAILED,
            },
            final=("delivered",),
            overrides={"delivery_action": {"suppressed": Status.CANCELLED}},
            priority="priority",
            payload=("channel", "endpoint_id", *text),
            created_at="timestamp",
            owner=self.owner,
            recent=self.recent,
        )
        control = MirrorSettings(
            name="zylos.control_queue",
            db=bridge,
            table="control_queue",
            source=Source.CONTROL,
            statuses={
                "pending": Status.QUEUED,
                "running": Status.RUNNING,
                "done": Status.DONE,
                "failed": Status.FAILED,
                "timeout": Status.TIMEOUT,
                "superseded": Status.CANCELLED,
            },
            priority="priority",
            payload=text,
            summary="last_error",
            created_at="created_at",
            available_at="available_at",
            finished_at="updated_at",
            owner=self.owner,
            recent=self.recent,
        )
        runs = MirrorSettings(
            name="zylos.task_history",
            db=self.scheduler,
            table="task_history",
            source=Source.SCHEDULER,
            id="task_id",
            run_id="id",
            statuses={
                "started": Status.RUNNING,
                "success": Status.DONE,
                "failed": Status.FAILED,
                "timeout": Status.TIMEOUT,
            },
            join=TableJoin("tasks", column="task_id", references="id"),
            priority="priority",
            payload=("name", "prompt") if self.store_text else ("name",),
            summary="error",
            created_at="executed_at",
            finished_at="completed_at",
            owner=self.owner,
            recent=self.recent,
        )
        return conversations, control, runs


def read(value: object, what: str, folder: Path) -> ZylosSettings:
    readers: dict[str, Reader] = {
        "dir": lambda value, what: read_local_path(value, what, folder),
        "owner": values.name,
        "recent": read_recent,
        "close_on_reply": values.switch,
        "store_text": values.switch,
    }
    default_dir = read_local_path(os.environ.get("ZYLOS_DIR") or "~/zylos", "ZYLOS_DIR", Path())
    return ZylosSettings(**{"dir": default_dir, **read_table(value, what, readers)})
