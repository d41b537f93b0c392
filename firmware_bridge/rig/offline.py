"""One simulated sweep as arrays, with no links."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from firmware_bridge.rig.digitizer import Digitizer
from firmware_bridge.rig.settings import RigDevice, RigSettings, RigShot
from firmware_bridge.rig.sweep import SweepTruth, plan_sweep
from processing.arrays import Floats
from processing.errors import SistqcError

_BLOCK_S = 0.1


@dataclass(frozen=True, eq=False)
class RawSweep:
    """The pilot [n] and receivers [channels, n] in counts, as float32. The first sample is at time 0."""

    pilot: Floats
    channels: Floats
    rate_hz: float
    full_scale: float | None
    truth: SweepTruth

    @property
    def impact_samples(self) -> Floats:
        """Where the impacts truly fall, in samples."""
        return self.truth.impact_times_ns * (self.rate_hz / 1e9)


def simulate_sweep(
    shot: RigShot, rate_hz: float = 20_000.0, components: str = "p", **conditions: Any
) -> RawSweep:
    """What one 24-bit device with an exact clock records of a shot, with `pause_s` (here 0.5) before it.

    `conditions` are fields of RigSettings, such as `sweep_s`, `noise` and `seed`.
    """
    if shot.faults.devices:
        raise SistqcError("Simulated sweep: link faults need links. Run a Rig instead.")
    device = RigDevice(0, "", len(shot.receivers) + 1, rate_hz, pilot_channel=1, components=components)
    settings = RigSettings([device], [shot], **{"pause_s": 0.5, **conditions})
    sweep = plan_sweep(settings, 0, settings.pause_s, epoch_ns=0)
    digitizer = Digitizer(settings, device, epoch_ns=0)
    digitizer.faults = shot.faults
    digitizer.hear(sweep)
    samples = np.empty((device.channels, digitizer.sample_after(sweep.end_s) + 1), np.float32)
    step = max(1, round(_BLOCK_S * rate_hz))
    for first in range(0, samples.shape[1], step):
        block = samples[:, first : first + step]
        block[:] = digitizer.read(first, block.shape[1])
    return RawSweep(samples[0], samples[1:], rate_hz, device.sample_format.full_scale, sweep.truth)
