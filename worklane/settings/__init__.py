"""Reads and checks the settings, which come from one optional TOML file.

Start with `loading.py`, which has `Settings` and the small sections. Each larger section has a
module of the same name.
"""

from worklane.settings.loading import (
    EscalationSettings,
    MonitorSettings,
    OwnerSettings,
    Settings,
    SpoolSettings,
    Stage,
    StorageSettings,
    Synchronous,
    parse_listen,
)
from worklane.settings.paths import StrPath, is_url, state_folder

__all__ = [
    "EscalationSettings",
    "MonitorSettings",
    "OwnerSettings",
    "Settings",
    "SpoolSettings",
    "Stage",
    "StorageSettings",
    "StrPath",
    "Synchronous",
    "is_url",
    "parse_listen",
    "state_folder",
]
