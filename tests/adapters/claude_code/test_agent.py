"""A live agent is not taken for dead when `ps` is slow, or the host's name changes."""

import os
import subprocess

import pytest

from tests.adapters.claude_code.host import PAST_A_LEASE, asks, dies, launch, prompt, tool
from worklane.adapters.claude_code import agent

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@on_sqlite
class TestFindingTheProcess:
    @pytest.fixture
    def ps(self, host, monkeypatch, tmp_path):
        """A machine with no /proc. `ps.slow` is how many of the next runs time out."""

        def run(command, **options):
            if run.slow:
                run.slow -= 1
                raise subprocess.TimeoutExpired(command, options["timeout"])
            listing = b"S 1 Thu Dec 24 20:00:00 2026 claude" if host.process.poll() is None else b""
            return subprocess.CompletedProcess(command, 0, listing)

        run.slow = 0
        monkeypatch.setattr(agent, "_PROC", tmp_path / "no-proc")
        monkeypatch.setattr(subprocess, "run", run)
        return run

    @pytest.mark.parametrize("slow", [1, 2])
    def test_a_slow_ps_at_the_first_prompt_does_not_lose_the_agent(self, host, ps, slow):
        ps.slow = slow
        assert host.play([prompt(), tool("PreToolUse"), PAST_A_LEASE]) == "turn running"

    def test_a_ps_that_stays_slow_ends_nothing_until_the_process_dies(self, host, ps):
        host.play([prompt(), *launch("a"), *asks("a")])
        ps.slow = 10_000
        assert host.play([prompt(), PAST_A_LEASE]) == "turn running, a waiting_user"
        assert host.play([dies, PAST_A_LEASE]) == "turn timeout, a timeout"

    def test_a_ps_that_never_answers_is_not_run_for_every_call(self, host, ps):
        ps.slow = 100
        for step in [prompt(), *(tool("PreToolUse", id=id) for id in range(20))]:
            host.send(step)
        assert ps.slow == 94

    @pytest.mark.parametrize("has_proc", [True, False])
    def test_a_new_host_name_ends_nothing(self, host, request, monkeypatch, has_proc):
        if not has_proc:
            request.getfixturevalue("ps")
        host.play([prompt()])
        renamed = os.uname_result(("Darwin", "on-another-network", "", "", ""))
        monkeypatch.setattr(os, "uname", lambda: renamed)
        assert host.play([PAST_A_LEASE, prompt(), *asks()]) == "turn waiting_user"
        assert host.play([dies, PAST_A_LEASE]) == "turn timeout"

    def test_another_machines_process_is_not_called_dead(self, host):
        pid, _, rest = agent.identify().partition("/")
        namespace = rest.rpartition("/")[2]
        assert agent.is_alive(f"{pid}/otherboot.1@another-machine/{namespace}") is None
