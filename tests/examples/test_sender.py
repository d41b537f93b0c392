"""The example device, against the protocol page's bytes and the real daemon."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np

from firmware_bridge.frames import Ack, Data, FrameParser, Resend, Start, encode
from firmware_bridge.keys import make_keys
from tests.running import free_port, serving

SENDER = Path(__file__).parents[2] / "examples" / "sender.py"
SITE = """
survey = "survey.db"
keys = "keys"
http.port = 0
processing.record_length_s = 0.028
[[devices]]
name = "example"
id = 1
sensors = "hydrophones"
zeromq = "{address}"
encrypt = true
channels = 4
pilot_channel = 1
rate_hz = 8000
"""


def test_it_resends_what_is_not_acknowledged():
    sent = []
    device = runpy.run_path(str(SENDER))["Digitizer"](7, sent.append)
    for byte in b"\xa5\x5a noise" + encode(Start(7, device.run)):
        device.receive(bytes([byte]))
    assert device.running
    for _ in range(3):
        device.send_samples(10)
    sent.clear()
    commands = (
        Ack(7, device.run, 1),
        Ack(7, device.run, 9),
        Ack(8, device.run, 3),
        Resend(7, device.run, 0, 3),
    )
    device.receive(b"".join(map(encode, commands)))
    assert [f.sequence for f in FrameParser().feed(b"".join(sent)) if isinstance(f, Data)] == [1, 2]


def test_the_daemon_records_and_decodes_its_sweep(tmp_path):
    address = f"tcp://127.0.0.1:{free_port()}"
    (tmp_path / "site.toml").write_text(SITE.format(address=address))
    make_keys(tmp_path / "keys")
    sender = subprocess.Popen([sys.executable, SENDER, address, "--keys", tmp_path / "keys"])
    try:
        with serving("serve", "--config", tmp_path / "site.toml") as daemon:
            daemon.wait_for_results(1)
            record, picks = daemon.get("records/1"), daemon.get("records/1/picks")["picks"]
    finally:
        sender.kill()
        sender.wait()
    assert (record["sweep"]["impacts"], record["gaps"]) == (40, [])
    np.testing.assert_allclose([pick["time_s"] for pick in picks], [0.005, 0.010, 0.015], atol=5e-4)
