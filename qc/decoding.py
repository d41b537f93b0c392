"""From a record's raw segments to its traces: impacts on the pilot, then shift and stack on each clock."""

from dataclasses import asdict, dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from acquisition.settings import Processing
from acquisition.store.raw import PILOT, Segment
from acquisition.store.records import Spread
from firmware_bridge.clock import Clock, fit_clock
from processing.arrays import Array, Floats
from processing.errors import SistqcError
from processing.resampling import resample
from processing.sist import describe_sweep, find_impacts, shift_and_stack

ENVELOPE_BINS = 4096


@dataclass(frozen=True)
class Decoded:
    """Arrays to store, among them `traces`, and plain facts, among them the traces' time axis."""

    arrays: dict[str, Array] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)


def decode_sweep(segments: list[Segment], spread: Spread, settings: Processing) -> Decoded:
    """Traces come out at the rate of the fastest device. A channel that recorded nothing is NaN."""
    expected = segments
    segments = [s for s in segments if not np.isnan(s.counts[0]).all() or s.device is None]
    pilots = [s for s in segments if PILOT in s.channels]
    if not pilots:
        raise SistqcError("the pilot's samples were lost")
    epoch_ns = int(pilots[0].stamps[0, 1]) + (pilots[0].offset_ns or 0) if len(pilots[0].stamps) else 0
    times_s, forces, pilot_clipped = _impacts(pilots, epoch_ns)

    chains = [s for s in segments if (s.channels != PILOT).any()]
    interval_s = min(s.interval_s for s in chains or pilots)
    length = max(1, round(settings.record_length_s / interval_s))
    traces = np.full((len(spread.channels), length), np.nan, np.float32)
    fold = np.zeros(len(spread.channels), int)
    clocks, gaps = [], []
    for device, group in groupby(sorted(chains, key=lambda s: s.device or ""), key=lambda s: s.device):
        parts = list(group)
        first, part_clocks = parts[0], [_clock(part, epoch_ns) for part in parts]
        live = first.channels != PILOT
        own_length = max(1, round(settings.record_length_s / first.interval_s))
        raw, starts = _joined(parts, part_clocks, times_s + settings.first_sample_time_s, own_length)
        stack = shift_and_stack(raw if live.all() else raw[live], starts, own_length, settings.stack)
        rows = np.searchsorted(spread.channels, first.channels[live])
        scaled = stack.samples * first.scales[live, None]
        traces[rows] = resample(scaled, first.interval_s, interval_s, length)
        fold[rows] = stack.fold
        if device is not None:
            clocks.append(_clock_facts(first, part_clocks[0]))
        gaps += _gaps(parts, part_clocks, times_s, settings)
    if pilots[0].device is not None and (pilots[0].channels == PILOT).all():
        pilot_clocks = [_clock(part, epoch_ns) for part in pilots]
        clocks.append(_clock_facts(pilots[0], pilot_clocks[0]))
        gaps += _gaps(pilots, pilot_clocks, times_s, settings)
    end_s = float(times_s[-1]) + settings.record_length_s
    absent = _absent_devices(expected, segments, spread)
    gaps += [{"device": device, "start_s": float(times_s[0]), "end_s": end_s} for device in absent]

    envelope, envelope_axis = _envelope(pilots, epoch_ns)
    details = {
        "interval_s": interval_s,
        "first_sample_time_s": (spread.first_sample_time_s + settings.first_sample_time_s).tolist(),
        "fold": fold.tolist(),
        "sweep": {
            "impacts": len(times_s),
            "duration_s": float(np.ptp(times_s)),
            "pilot_clipped": pilot_clipped,
        }
        | asdict(describe_sweep(times_s)),
        "common_time": all(s.offset_ns is None for s in segments),
        "clocks": clocks,
        "gaps": gaps,
        "pilot_axis_s": envelope_axis,
    }
    return Decoded({"traces": traces, "impacts": np.array([times_s, forces]), "pilot": envelope}, details)


def _clock(segment: Segment, epoch_ns: int) -> Clock:
    if not len(segment.stamps):
        return Clock(0.0, segment.interval_s)
    return fit_clock(segment.stamps, segment.interval_s, epoch_ns - (segment.offset_ns or 0))


def _clock_facts(segment: Segment, clock: Clock) -> dict[str, Any]:
    return {"device": segment.device, "drift_ppm": clock.drift_ppm, "scatter_s": clock.scatter_s}


def _pilot_trace(segment: Segment) -> Floats:
    return np.asarray(segment.counts[np.argmax(segment.channels == PILOT)])


def _impacts(pilots: list[Segment], epoch_ns: int) -> tuple[Floats, Floats, bool]:
    found = [find_impacts(_pilot_trace(part), part.interval_s) for part in pilots]
    times_s = np.concatenate(
        [_clock(p, epoch_ns).times(f.samples) for p, f in zip(pilots, found, strict=True)]
    )
    if not len(times_s):
        raise SistqcError("no impacts were found on the pilot")
    return times_s, np.concatenate([f.forces for f in found]), any(f.clipped for f in found)


def _joined(parts: list[Segment], clocks: list[Clock], times_s: Floats, length: int) -> tuple[Floats, Floats]:
    """A device that rebooted has several segments: set them end to end, with a gap that no window spans."""
    if len(parts) == 1:
        return parts[0].counts, clocks[0].samples(times_s)
    pieces: list[Floats] = []
    starts, position = [], 0
    for part, clock in zip(parts, clocks, strict=True):
        own = clock.samples(times_s)
        starts.append(position + own[(own >= 0) & (own < part.counts.shape[1])])
        spacer = np.full((len(part.counts), length + 1), np.nan, np.float32)
        pieces += [part.counts * (part.scales / parts[0].scales).astype(np.float32)[:, None], spacer]
        position += part.counts.shape[1] + spacer.shape[1]
    return np.concatenate(pieces, axis=1), np.concatenate(starts)


def _absent_devices(expected: list[Segment], present: list[Segment], spread: Spread) -> list[str | None]:
    """The devices that gave a record nothing at all. None stands for any that were never heard."""
    absent = {s.device for s in expected} - {s.device for s in present}
    if not np.isin(spread.channels, np.concatenate([s.channels for s in expected])).all():
        absent.add(None)
    return sorted(absent, key=str)


def _gaps(
    parts: list[Segment], clocks: list[Clock], times_s: Floats, settings: Processing
) -> list[dict[str, Any]]:
    """The stretches of the sweep for which a device has no samples."""
    edges = []
    for part, clock in zip(parts, clocks, strict=True):
        present = np.r_[False, ~np.isnan(part.counts[0]), False]
        edges += clock.times(np.flatnonzero(present[1:] != present[:-1])).tolist()
    start_s, end_s = float(times_s[0]), float(times_s[-1])
    if parts[0].device is not None:
        end_s += settings.record_length_s
    bounds = np.clip([start_s, *edges, end_s], start_s, end_s).reshape(-1, 2).tolist()
    return [
        {"device": parts[0].device, "start_s": a, "end_s": b}
        for a, b in bounds
        if b - a > parts[0].interval_s / 2
    ]


def _envelope(pilots: list[Segment], epoch_ns: int) -> tuple[Floats, tuple[float, float]]:
    """The pilot's least and greatest value in even bins, for drawing, and the bins' start and width."""
    longest = max(pilots, key=lambda part: part.counts.shape[1])
    trace, clock = _pilot_trace(longest), _clock(longest, epoch_ns)
    width = -(-len(trace) // ENVELOPE_BINS)
    edges = np.arange(0, len(trace), width)
    envelope = np.array([np.fmin.reduceat(trace, edges), np.fmax.reduceat(trace, edges)])
    scale = longest.scales[np.argmax(longest.channels == PILOT)]
    return (envelope * scale).astype(np.float32), (clock.start_s, width * clock.interval_s)
