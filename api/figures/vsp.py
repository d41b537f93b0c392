"""Figures of zero-offset profiles: velocities, orientation and corridor stacks."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from api.figures.canvas import figure_file
from processing.arrays import Floats, Integers
from processing.gather import Gather
from processing.vsp import Corridor, VelocityProfile
from processing.vsp.repeat import Repeat

MOST_WIGGLES = 40


def wiggle(axes: Axes, place: float, trace: Floats, axis: Floats, colour: str = "black") -> None:
    """A trace drawn downwards at `place`, with its peaks filled."""
    axes.plot(place + trace, axis, color=colour, linewidth=0.8)
    axes.fill_betweenx(axis, place, place + trace.clip(0), color=colour, linewidth=0)


def _image(axes: Axes, places: Floats, axis: Floats, traces: Floats, limit: float) -> None:
    axes.pcolormesh(places, axis, traces.T, cmap="RdBu", vmin=-limit, vmax=limit, rasterized=True)


def _peak(traces: Floats) -> float:
    return float(np.nan_to_num(np.abs(traces)).max()) or 1.0


def draw_velocities(profile: VelocityProfile, path: Path) -> None:
    depth = profile.depth_m
    with figure_file(path, 9, 7) as figure:
        times, speeds = figure.subplots(1, 2, sharey=True)
        times.plot(1e3 * profile.vertical_time_s, depth, ".-", color="black", markersize=3)
        times.set(xlabel="One-way vertical time (ms)", ylabel="Depth (m)", ylim=(1.02 * depth[-1], 0))
        edges = np.r_[0, depth].repeat(2)[1:-1]
        speeds.plot(profile.interval_velocity.repeat(2), edges, linewidth=1, label="Interval")
        speeds.plot(profile.average_velocity, depth, label="Average")
        speeds.set_xlabel("Velocity (m/s)")
        speeds.legend(loc="upper right")


def draw_depth_section(depth_m: Floats, traces: Floats, path: Path) -> None:
    with figure_file(path, 8, 7) as figure:
        axes = figure.subplots()
        if len(traces) > MOST_WIGGLES:
            _image(axes, np.arange(1.0, len(traces) + 1), depth_m, traces, _peak(traces) / 2)
        else:
            for number, trace in enumerate(0.6 * traces / _peak(traces), 1):
                wiggle(axes, number, trace, depth_m)
        axes.locator_params("x", integer=True)
        axes.set(xlabel="Trace", ylabel="Depth (m)", ylim=(depth_m[-1], 0))


def draw_orientation(gather: Gather, rows: Integers, angles: Floats, picks_s: Floats, path: Path) -> None:
    """The three components of each geophone on one scale, and the angle that it was turned by."""
    times = gather.times(0)
    shown = times <= 2 * np.nanmax(picks_s)
    traces = np.nan_to_num(gather.samples[:, shown][rows])
    traces /= np.maximum(np.abs(traces).max(axis=(1, 2), keepdims=True), 1e-30)
    numbers = np.arange(1.0, len(rows) + 1)
    with figure_file(path, 13) as figure:
        *panels, last = figure.subplots(1, 4)
        for component, (axes, name) in enumerate(
            zip(panels, ("Radial", "Transverse", "Vertical"), strict=True)
        ):
            _image(axes, numbers, 1e3 * times[shown], traces[:, component], 0.6)
            axes.set(title=name, xlabel="Geophone")
            axes.invert_yaxis()
        panels[0].set_ylabel("Time (ms)")
        last.plot(numbers, angles[rows[:, 0]], ".")
        last.set(
            title="Radial direction", xlabel="Geophone", ylabel="Degrees from x towards y", ylim=(0, 360)
        )


def draw_corridor(stack: Corridor, pair: Repeat | None, path: Path) -> None:
    """The levels as recorded, their upgoing waves with the corridor's edges, and the stacks."""
    levels = stack.levels
    depth = np.median(levels.sources[:, 2]) - levels.receivers[:, 2]
    first_s, last_s = 2 * stack.vertical_times_s[[0, -1]] + stack.corridor_s * np.array([-0.5, 2])
    shown = (stack.two_way_time_s >= first_s) & (stack.two_way_time_s <= last_s)
    times_ms, early = 1e3 * stack.two_way_time_s[shown], levels.times(0) <= last_s
    panels, traces = {"Upgoing": stack.upgoing}, {"Stack": stack.trace}
    if pair:
        panels["Upgoing, repeat less baseline"] = pair.repeat.upgoing - stack.upgoing
        traces = {"Baseline": stack.trace, "Repeat": pair.repeat.trace, "Difference": pair.difference}
    limit = _peak(stack.trace[shown])
    with figure_file(path, 7 + 3.5 * len(panels), 7) as figure:
        recorded, *middle, last = figure.subplots(1, len(panels) + 2)
        balanced = np.array([trace / _peak(trace) for trace in levels.samples[:, early]])
        _image(recorded, depth, 1e3 * levels.times(0)[early], balanced, 0.5)
        recorded.plot(depth, 1e3 * stack.picks_s, ".", color="black", markersize=2)
        recorded.set(title="Recorded", xlabel="Depth (m)", ylabel="Time (ms)")
        recorded.invert_yaxis()
        for axes, (name, upgoing) in zip(middle, panels.items(), strict=True):
            _image(axes, depth, times_ms, upgoing[:, shown], limit)
            axes.plot(
                depth, 1e3 * (2 * stack.vertical_times_s[:, None] + [0, stack.corridor_s]), "k--", lw=0.8
            )
            axes.set(title=name, xlabel="Depth (m)", ylabel="Two-way time (ms)", ylim=times_ms[[-1, 0]])
        for place, trace in enumerate(traces.values()):
            wiggle(last, place, 0.5 * trace[shown] / limit, times_ms)
        if pair:
            last.axhline(1e3 * pair.marker_s, color="tab:green", linewidth=0.8, label="Marker")
            last.legend(loc="lower left")
        last.set_xticks(range(len(traces)), list(traces))
        last.set(title="Corridor stack", ylim=times_ms[[-1, 0]])
