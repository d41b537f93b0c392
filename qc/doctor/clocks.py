"""Checks of the devices' clocks: against their timestamps, each other and the computer."""

from collections.abc import Iterator

import numpy as np

from firmware_bridge.clock import fit_clock
from firmware_bridge.frames import ClockSource, counter_difference
from qc.doctor.check import Check
from qc.doctor.listening import Probe

MAX_DRIFT_PPM = 100.0
MAX_SCATTER_SAMPLES = 1.0
# Offsets are measured by when frames arrive, so they include the links' delays.
MAX_OFFSET_S = 0.5
MAX_COMPUTER_OFFSET_S = 2.0


def check_clocks(probes: list[Probe], device_count: int) -> Iterator[Check]:
    """`probes` are those that heard samples."""
    yield from map(_check_drift, probes)
    if len(probes) == device_count > 1:
        yield _check_common_time(probes)
    if lags := [probe.lag_s for probe in probes if _source(probe) is ClockSource.GPS and _is_live(probe)]:
        offset_s = min(lags, key=abs)
        finding, values = f"{offset_s:+.2f} s from GPS time.", {"offset_s": offset_s}
        if abs(offset_s) > MAX_COMPUTER_OFFSET_S:
            remedy = "Set the computer's clock, and check that the GPS has a fix."
            yield Check("computer clock", "warning", finding, remedy, values)
        else:
            yield Check("computer clock", "ok", finding, values=values)


def _source(probe: Probe) -> ClockSource:
    return next(reversed(probe.frames.values())).clock


def _is_live(probe: Probe) -> bool:
    return probe.own_run is not None or (probe.announce is not None and probe.announce.running)


def _check_drift(probe: Probe) -> Check:
    name, first = f"{probe.device.name}: clock", next(iter(probe.frames.values()))
    if _source(probe) is ClockSource.FREE:
        return Check(name, "ok", "Free-running, so its drift cannot be measured.")
    stamps = {
        counter_difference(f.first_sample, first.first_sample): f.time_ns for f in probe.frames.values()
    }
    if len(stamps) < 3 or probe.announce is None:
        return Check(name, "warning", "Too few frames to measure its drift.", "Give a longer --listen.")
    clock = fit_clock(np.array(sorted(stamps.items())), 1 / probe.announce.rate_hz, first.time_ns)
    finding = (
        f"{_source(probe).name}, drift {clock.drift_ppm:+.1f} ppm, scatter {clock.scatter_s * 1e6:.1f} µs."
    )
    values = {"drift_ppm": clock.drift_ppm, "scatter_s": clock.scatter_s}
    if clock.scatter_s > MAX_SCATTER_SAMPLES * clock.interval_s:
        return Check(name, "warning", finding, "The timestamps are unsteady: check the GPS or pulse.", values)
    if abs(clock.drift_ppm) > MAX_DRIFT_PPM:
        return Check(name, "warning", finding, "Check the device's oscillator and its time source.", values)
    return Check(name, "ok", finding, values=values)


def _check_common_time(probes: list[Probe]) -> Check:
    name, sources = "common time", {_source(probe) for probe in probes}
    remedy = "Give all devices GPS or one wired pulse, or put the pilot on a channel of the chain."
    if len(sources) > 1 or ClockSource.FREE in sources:
        listed = ", ".join(f"{probe.device.name} {_source(probe).name}" for probe in probes)
        return Check(name, "warning", f"None ({listed}), so travel times will be off.", remedy)
    finding = f"All devices keep {sources.pop().name} time"
    if not all(map(_is_live, probes)):
        return Check(name, "ok", f"{finding}.")
    offset_s = max(probe.lag_s for probe in probes) - min(probe.lag_s for probe in probes)
    finding, values = f"{finding}; their frames arrive {offset_s:.3f} s apart.", {"offset_s": offset_s}
    if offset_s > MAX_OFFSET_S:
        return Check(name, "warning", finding, "Check each device's GPS fix or pulse cable.", values)
    return Check(name, "ok", finding, values=values)
