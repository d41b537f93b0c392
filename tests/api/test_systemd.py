import os
import re
import shutil
import signal
import socket
import subprocess

import pytest

from tests.conftest import ROOT
from tests.running import SISTQC, serving, write_site


@pytest.fixture
def unit(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    text = (ROOT / "systemd" / "sistqc.service").read_text()
    (tmp_path / "sistqc.service").write_text(text.replace("/opt/sistqc/bin/sistqc", SISTQC))
    return tmp_path / "sistqc.service"


def test_the_unit_is_valid(unit):
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert result.returncode == 0 and "sistqc.service" not in result.stderr, result.stderr


def test_the_unit_is_hardened(unit):
    report = subprocess.check_output(["systemd-analyze", "security", "--offline=true", unit], text=True)
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", report)[1]) <= 3.0


def test_systemd_hears_ready_watchdog_and_stopping(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0sistqc-test-{os.getpid()}")
        environment = os.environ | {"NOTIFY_SOCKET": f"@sistqc-test-{os.getpid()}", "WATCHDOG_USEC": "400000"}

        def until(wanted):
            systemd.settimeout(120)
            return list(iter(lambda: systemd.recv(1000).decode(), wanted))

        with serving(
            "serve", "--config", write_site(tmp_path), env=environment | {"JOURNAL_STREAM": "1:2"}
        ) as daemon:
            assert "STATUS=0 of 2 devices running" in until("READY=1")
            assert daemon.get("status")["recorder"]["worker"]["state"] == "idle"
            until("WATCHDOG=1")

            # With the recorder stuck and its children well, the watchdog must go unfed.
            daemon.process.send_signal(signal.SIGSTOP)
            systemd.settimeout(0.7)
            with pytest.raises(TimeoutError):
                for _ in range(30):
                    systemd.recv(1000)
            daemon.process.send_signal(signal.SIGCONT)
            until("WATCHDOG=1")

            daemon.process.terminate()
            until("STOPPING=1")
            assert daemon.process.wait(30) == 0
            assert "<6>Ready: recording to" in daemon.output
