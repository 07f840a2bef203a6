"""Finds programs for a test to start, and waits for what they do."""

import shutil
import sys
import time

import pytest

WORKLANE = (sys.executable, "-m", "worklane")


def eventually(condition, timeout=30):
    """Return the first true value of `condition()`. `timeout` only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def program(name):
    """The path of an outside program. Without it the test is skipped, which CI counts as failed."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")
