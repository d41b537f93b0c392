from types import SimpleNamespace

import pytest

from firmware_bridge.frames import Data, FrameParser, Start
from firmware_bridge.rig import Faults, RigDevice, RigSettings, line
from firmware_bridge.rig.digitizer import Digitizer
from firmware_bridge.rig.firmware import Firmware


@pytest.mark.parametrize(
    ("faults", "order", "writes"),
    [
        (Faults(dropped_frames=(2,)), "0123456789ab", 13),
        (Faults(line_noise=(1,)), "012345678ab", 13),
        (Faults(dropped_frames=(1,)), "023456789a", 11),
        (Faults(split_frames=(1,)), "0123456789ab", 14),
        (Faults(repeated_frames=(1,)), "01234556789ab", 14),
        (Faults(late_frames=(1,)), "012345689a7b", 13),
    ],
)
def test_each_fault_does_what_its_name_says_to_its_own_device(monkeypatch, faults, order, writes):
    written = []
    port = SimpleNamespace(write=lambda piece: written.append(piece) or len(piece))
    monkeypatch.setattr(line, "open_port", lambda device: port)
    device = RigDevice(1, "", 1, 1000, pilot_channel=1)
    firmware = Firmware(device, Digitizer(RigSettings([device], []), device, 0))
    firmware.obey(Start(1, firmware.run), 0, 0)
    list(firmware.sample(0.601))
    cable = line.Line(firmware, seed=0)
    cable.faults = faults
    cable.transmit(0)
    frames = FrameParser().feed(b"".join(written))
    assert "".join(f"{frame.sequence:x}" for frame in frames if isinstance(frame, Data)) == order
    assert len(written) == writes
