"""Loads the settings file into `Settings`, and defines the file's small sections."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import urlsplit

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import Reader, entries, plain_key, read_table
from worklane.model.output.text import printable, quoted
from worklane.model.policy import Policy
from worklane.model.status import Source, TimeoutKind, Word
from worklane.model.times import parse_duration
from worklane.settings import paths, plans
from worklane.settings.checkpoints import CheckpointSettings
from worklane.settings.file import read_toml
from worklane.settings.paths import StrPath
from worklane.settings.plans import PlanSettings
from worklane.settings.server import ServerSettings, address, hosts, networks, split_address

if TYPE_CHECKING:
    from worklane.model.agent.spending import Price
    from worklane.settings.mirror import MirrorSettings
    from worklane.settings.retention import RetentionSettings
    from worklane.settings.schedule import ScheduleSettings
    from worklane.settings.zylos import ZylosSettings


class Synchronous(Word):
    FULL = "full"
    NORMAL = "normal"


class Stage(Word):
    """How far a source's hooks rely on the ledger."""

    SHADOW = "shadow"
    WRITE_THROUGH = "write_through"
    AUTHORITATIVE = "authoritative"


@dataclass(frozen=True)
class SpoolSettings:
    """`[spool]`: where records wait until the ledger has them."""

    dir: Path | None = None
    max_bytes: int = 64 * 1024 * 1024


@dataclass(frozen=True)
class StorageSettings:
    """`[storage]`: how the ledger is synced, locked and shared."""

    synchronous: Synchronous = Synchronous.FULL
    busy_timeout: float = 15.0
    file_mode: int = 0o600


@dataclass(frozen=True)
class MonitorSettings:
    """`[monitor]`: how often it sweeps, and where it reports."""

    sweep_every: float = 1.0
    listen: tuple[str, int] | None = ("127.0.0.1", 8747)
    pointer: Path | None = None


@dataclass(frozen=True)
class EscalationSettings:
    """`[escalation]`: who is told of a wait that has lasted too long."""

    webhook: str | None = field(default=None, repr=False)  # such URLs often hold a secret
    command: tuple[str, ...] = ()
    timeout: float = 10.0


@dataclass(frozen=True)
class OwnerSettings:
    """`[owner.NAME]`: the files that show that an owner is alive, or has restarted."""

    activity_file: Path | None = None
    incarnation_file: Path | None = None


@dataclass(frozen=True)
class Settings:
    """Make one with `Settings.load` or `Settings.from_table`."""

    path: Path | None = None
    db: str | None = field(default=None, repr=False)  # a URL may hold a password
    defaults: Mapping[str, Any] = field(default_factory=dict)
    source: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    storage: StorageSettings = StorageSettings()
    spool: SpoolSettings = SpoolSettings()
    monitor: MonitorSettings = MonitorSettings()
    server: ServerSettings = field(default_factory=ServerSettings)
    escalation: EscalationSettings = EscalationSettings()
    checkpoints: CheckpointSettings = field(default_factory=CheckpointSettings)
    plans: PlanSettings = field(default_factory=PlanSettings)
    owner: Mapping[str, OwnerSettings] = field(default_factory=dict)
    mirror: "tuple[MirrorSettings, ...]" = ()
    zylos: "ZylosSettings | None" = None
    schedule: "tuple[ScheduleSettings, ...]" = ()
    retention: "RetentionSettings | None" = None
    prices: "Mapping[str, Price]" = field(default_factory=dict)

    @classmethod
    def load(cls, path: StrPath | None = None) -> Self:
        """Read `path`, else `WORKLANE_CONFIG`, else the file in the XDG config folder if any."""
        named = path or os.environ.get("WORKLANE_CONFIG")
        file = paths.absolute(
            named or paths.xdg_folder("XDG_CONFIG_HOME", ".config") / "config.toml"
        )
        if not named and not os.path.lexists(file):
            return cls()
        try:
            return replace(cls.from_table(read_toml(file), file.parent), path=file)
        except InvalidInput as error:
            raise InvalidInput(printable(f"{file}: {error}")) from None
        except RecursionError:
            raise InvalidInput(f"{file}: its tables are nested too deep") from None

    @classmethod
    def from_table(cls, table: Mapping[str, Any], folder: StrPath = ".") -> Self:
        """Settings from what the file would hold. Relative paths start at `folder`."""
        settings = cls(**read_table(table, "", _readers(Path(folder))))
        settings.policy(Source.MANUAL)  # builds every policy, so a wrong one is refused now
        settings.stage(Source.MANUAL)
        return settings

    def policy(self, source: Source, *, has_task: bool = False) -> Policy:
        return self._policies[source, has_task]

    def stage(self, source: Source | None) -> Stage:
        """The source's stage, or the default stage if `source` is None."""
        return self._stages[source]

    @cached_property
    def _stages(self) -> dict[Source | None, Stage]:
        default = _stage(self.defaults, "defaults") or Stage.SHADOW
        own = {s: _stage(self.source.get(s, {}), f"source.{s}") or default for s in Source}
        return {None: default} | own

    @cached_property
    def _policies(self) -> dict[tuple[Source, bool], Policy]:
        # A task journals its effects, so it is safe to run again when its holder dies.
        for_tasks = Policy().updated({"retry": {"retry_on": [TimeoutKind.LEASE]}}, "")
        return {
            (source, has_task): _policy(defaults, self.source.get(source, {}), f"source.{source}")
            for has_task, base in ((False, Policy()), (True, for_tasks))
            for defaults in [_policy(base, self.defaults, "defaults")]
            for source in Source
        }

    def ledger_location(self, db: StrPath | None = None) -> str:
        """Where the ledger is: `db`, else `WORKLANE_DB`, else the file's `db`, else the default."""
        if db is None:
            db = os.environ.get("WORKLANE_DB") or self.db or paths.state_folder() / "ledger.db"
        return paths.read_location(os.fspath(db), "the ledger's path", Path())


def _stage(table: Mapping[str, Any], where: str) -> Stage | None:
    named = {key: value for key, value in table.items() if plain_key(key) == "stage"}
    stage: Stage | None = read_table(named, where, {"stage": Stage.parse}).get("stage")
    return stage


def _defaults(table: object, where: str) -> Mapping[str, Any]:
    """Read `[defaults]`. A `renew_every` that repeats its default gives way to a shorter lease.

    The first release's settings file had that line, and people have copied it.
    """
    given = entries(table, where)
    written = {plain_key(key): key for key in given}
    with suppress(KeyError, InvalidInput):  # the policy reports a bad value
        lease_ttl, renew_every = (
            parse_duration(given[written[key]], key) for key in ("lease_ttl", "renew_every")
        )
        if lease_ttl <= renew_every == Policy().renew_every:
            return {key: value for key, value in given.items() if key != written["renew_every"]}
    return given


def _policy(base: Policy, table: Mapping[str, Any], where: str) -> Policy:
    """Apply `table` to `base`, without `stage`, which shares the table but is not policy."""
    return base.updated({k: v for k, v in table.items() if plain_key(k) != "stage"}, where)


def parse_listen(value: object, what: str) -> tuple[str, int] | None:
    """`HOST:PORT`, a port alone (on loopback), or `off`."""
    found = split_address(value)
    if not found and str(value).strip().lower() not in ("off", "false", "none"):
        raise InvalidInput(f"{what} cannot be {quoted(value)}: write HOST:PORT, or off")
    return found


def _file_mode(value: object, what: str) -> int:
    mode = int(value, 8) if isinstance(value, str) and re.fullmatch("0?[0-7]{3}", value) else value
    if not isinstance(mode, int) or mode & ~0o066 != 0o600:
        raise InvalidInput(f'{what} cannot be {quoted(value)}: write "0600", or "0660" to share')
    return mode


def _webhook(value: object, what: str) -> str:
    if isinstance(value, str) and re.fullmatch(r"https?://[!-~]+", value, re.IGNORECASE):
        with suppress(ValueError):
            if (url := urlsplit(value)).hostname and url.port != 0:
                return value
    raise InvalidInput(f"{what} must be an http:// or https:// URL, with a host and no spaces")


def _command(value: object, what: str, folder: Path) -> tuple[str, ...]:
    words = value if isinstance(value, list) else []
    if not (words and words[0] and all(isinstance(w, str) and "\0" not in w for w in words)):
        raise InvalidInput(f'{what} must be a list of arguments, such as ["notify-team", "-q"]')
    program, *arguments = words
    return str(paths.absolute(program, folder)) if "/" in program else program, *arguments


def _prices(tables: object, where: str) -> "dict[str, Price]":
    from worklane.model.agent.spending import read_prices  # here, because a hook must start quickly

    return read_prices(tables, where)


def _section(kind: type, **readers: Reader) -> Reader:
    return lambda table, where: kind(**read_table(table, where, readers))


def _readers(folder: Path) -> dict[str, Reader]:
    path, command = partial(paths.read_path, folder=folder), partial(_command, folder=folder)
    owner = _section(OwnerSettings, activity_file=path, incarnation_file=path)

    def by_module(name: str) -> Reader:
        """A reader that imports the section's module only if the file has that section."""
        return lambda value, what: import_module(f"{__package__}.{name}").read(value, what, folder)

    return {
        **{name: by_module(name) for name in ("mirror", "zylos", "schedule", "retention")},
        "db": lambda value, what: paths.read_location(value, what, folder),
        "defaults": _defaults,
        "prices": _prices,
        "source": lambda table, where: read_table(table, where, dict.fromkeys(Source, entries)),
        "storage": _section(
            StorageSettings,
            synchronous=Synchronous.parse,
            busy_timeout=parse_duration,
            file_mode=_file_mode,
        ),
        "spool": _section(SpoolSettings, dir=path, max_bytes=partial(values.integer, least=1024)),
        "monitor": _section(
            MonitorSettings, sweep_every=parse_duration, listen=parse_listen, pointer=path
        ),
        "server": _section(
            ServerSettings, listen=address, allowed_hosts=hosts, trusted_proxies=networks
        ),
        "escalation": _section(
            EscalationSettings,
            webhook=_webhook,
            command=command,
            timeout=parse_duration,
        ),
        "checkpoints": _section(CheckpointSettings, key_file=path),
        "plans": _section(PlanSettings, **plans.readers(path, command)),
        "owner": lambda tables, where: {
            values.name(name, where): owner(table, f"{where}.{name}")
            for name, table in entries(tables, where).items()
        },
    }
