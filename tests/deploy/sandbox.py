"""Runs a command under the system call filters of a unit: `sandbox.py UNIT COMMAND...`.

The tests have no running systemd, so this builds the filters with libseccomp, as systemd.exec(5)
describes them. It leaves out the unit's view of the file system.
"""

import ctypes
import errno
import mmap
import os
import socket
import stat
import subprocess
import sys
from pathlib import Path

ALLOW, ERRNO = 0x7FFF0000, 0x00050000
EQUAL, MASKED_EQUAL = 4, 7
NEW_NAMESPACES = (0x20000, 0x2000000, 0x4000000, 0x8000000, 0x10000000, 0x20000000, 0x40000000)

library = ctypes.CDLL("libseccomp.so.2")
library.seccomp_init.restype = ctypes.c_void_p


class Condition(ctypes.Structure):
    _fields_ = (
        ("argument", ctypes.c_uint),
        ("operator", ctypes.c_int),
        ("a", ctypes.c_uint64),
        ("b", ctypes.c_uint64),
    )


def has_bits(argument, bits):
    return Condition(argument, MASKED_EQUAL, bits, bits)


def load(default, action, rules):
    """Each rule is the name of a system call, and at most one condition."""
    context = ctypes.c_void_p(library.seccomp_init(default))
    for name, *condition in rules:
        if (call := library.seccomp_syscall_resolve_name(name.encode())) >= 0:
            array = (Condition * len(condition))(*condition)
            assert library.seccomp_rule_add_array(context, action, call, len(array), array) == 0
    assert library.seccomp_load(context) == 0


def system_calls(names):
    found = {name for name in names if not name.startswith("@")}
    if groups := set(names) - found:
        command = "systemd-analyze", "syscall-filter", *groups
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        members = [line.strip() for line in lines.splitlines() if line.startswith(" ")]
        found |= system_calls([name for name in members if not name.startswith("#")])
    return found


def enter(unit):
    lines = [line.split("=", 1) for line in unit.splitlines() if line[:1].isalpha()]
    options, allowed, denied = dict(lines), set(), []
    for name, value in lines:
        if name == "SystemCallFilter":
            calls = system_calls(value.lstrip("~").split())
            allowed = allowed - calls if value.startswith("~") else allowed | calls
    if options.get("MemoryDenyWriteExecute") == "yes":
        denied += [("mmap", has_bits(2, mmap.PROT_WRITE | mmap.PROT_EXEC))]
        denied += [(call, has_bits(2, mmap.PROT_EXEC)) for call in ("mprotect", "pkey_mprotect")]
    if options.get("RestrictSUIDSGID") == "yes":
        modes = {"chmod": 1, "fchmod": 1, "fchmodat": 2, "mkdir": 1, "mkdirat": 2}
        for bit in (stat.S_ISUID, stat.S_ISGID):
            denied += [(call, has_bits(argument, bit)) for call, argument in modes.items()]
    if options.get("RestrictNamespaces") == "yes":
        for call in ("clone", "unshare"):
            denied += [(call, has_bits(0, flag)) for flag in NEW_NAMESPACES]
    load(ALLOW, ERRNO | errno.EPERM, denied)
    if names := options.get("RestrictAddressFamilies"):
        others = set(range(64)) - {getattr(socket, name) for name in names.split()}
        rules = [("socket", Condition(0, EQUAL, family, 0)) for family in others]
        load(ALLOW, ERRNO | errno.EAFNOSUPPORT, rules)
    if allowed:
        load(ERRNO | getattr(errno, options["SystemCallErrorNumber"]), ALLOW, zip(allowed))


if __name__ == "__main__":
    enter(Path(sys.argv[1]).read_text())
    os.execvp(sys.argv[2], sys.argv[2:])
