"""One simulated shot."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.arrays import Array, Floats, Integers
from processing.errors import SistqcError
from processing.gather import Gather
from processing.modelling.model import ElasticModel
from processing.modelling.sampling import check_work, steps_per_sample
from processing.modelling.stepping import BORDER, VX, VZ, XX, ZZ
from processing.modelling.wavefield import Wavefield
from processing.modelling.wavelets import LEAD_PERIODS, source_function

FORCE_N_PER_M = 1e6
MOMENT_RATE_N_PER_S = 1e9
SOURCE_KINDS = ("force_z", "explosion")
COMPONENTS = ("xz", "z", "p")
MOST_GROWTH = 10  # waves spread, so a field this much stronger than the source made it is an instability
MAX_RECEIVERS = 10_000


def model_shot(
    model: ElasticModel,
    source: Sequence[float] | Array,
    receivers: Sequence[Sequence[float]] | Array,
    frequency_hz: float,
    duration_s: float,
    interval_s: float,
    source_kind: str = "force_z",
    components: str = "xz",
    free_surface: bool = False,
    wavelet: str = "causal",
) -> Gather:
    """The record of a line source, from time zero to `duration_s`. Positions are (along, elevation).

    The source pushes down ("force_z") or outwards ("explosion"). Each receiver in turn has a trace for each of
    `components`: particle velocity in m/s along the section (x) and upwards (z), or pressure in Pa (p). Far from
    the source an arrival has the shape of the wavelet: "causal" starts at the travel time, and "ricker" is
    centred on it. With `free_surface` the model's top row is free of traction; all other edges absorb.
    """
    for value, choices in ((source_kind, SOURCE_KINDS), (components, COMPONENTS), (wavelet, LEAD_PERIODS)):
        if value not in choices:
            raise SistqcError(f"cannot model {value!r}; choose from {', '.join(choices)}")
    origin, points = _inside(model, [source], "source")[0], _inside(model, receivers, "receiver")
    stride = steps_per_sample(model, frequency_hz, duration_s, interval_s)
    lead_s = LEAD_PERIODS[wavelet] / frequency_hz
    check_work(
        math.prod(size + 2 * BORDER for size in model.vp.shape),
        (duration_s + lead_s) / interval_s * stride,
        duration_s / interval_s * len(points) * len(components),
    )
    step_s, length = interval_s / stride, round(duration_s / interval_s) + 1
    steps = np.arange(-math.ceil(lead_s / step_s), (length - 1) * stride + 1)
    is_force = source_kind == "force_z"
    # Velocities live at whole steps and stresses between them, and each is driven halfway through its update.
    pulse = source_function(wavelet, frequency_hz, (steps + is_force / 2) * step_s)

    wavefield = Wavefield(model, step_s, frequency_hz, free_surface)
    values = wavefield.values
    driven = [wavefield.injection(field, origin) for field in ((VZ,) if is_force else (XX, ZZ))]
    targets, amounts = (np.concatenate(parts) for parts in zip(*driven, strict=True))
    indices, weights = _sensors(wavefield, points, components)
    samples = np.zeros((length, len(indices)))
    strongest, peak = round(0.3 / (frequency_hz * step_s)), 0.0  # the source is loud at this step
    for step, strength in zip(steps.tolist(), pulse.tolist(), strict=True):
        is_sampled = step >= 0 and step % stride == 0
        if is_sampled:
            samples[step // stride] = np.einsum("ij,ij->i", values.take(indices), weights)
        wavefield.step_stresses()
        if not is_force:
            values[targets] -= amounts * strength
        if is_sampled and components == "p":  # the mean of the stresses just before and just after
            samples[step // stride] += np.einsum("ij,ij->i", values.take(indices), weights)
            samples[step // stride] /= 2
        wavefield.step_velocities()
        if is_force:
            values[targets] += amounts * strength
        if step == strongest:
            peak = np.abs(values).max()
    if strongest <= steps[-1] and not np.abs(values).max() < MOST_GROWTH * peak:
        raise SistqcError(
            "the simulation became unstable at a sharp contrast; smooth the model, shorten the record, "
            f"or halve the time step with a sample interval of {step_s / 2:.3g} s"
        )

    size = FORCE_N_PER_M if is_force else MOMENT_RATE_N_PER_S * step_s / model.cell_m
    samples *= size / (model.cell_m * wavefield.impedance)
    places = np.insert(np.repeat(points, len(components), axis=0), 1, 0.0, axis=1)
    gather = Gather.of(samples.T.copy(), interval_s, 0.0, np.insert(origin, 1, 0.0), places)
    return replace(gather, components=np.array(list(components) * len(points), "U1"))


def _inside(model: ElasticModel, given: object, what: str) -> Floats:
    points = np.array(given, float)
    if points.ndim != 2 or points.shape[1] != 2 or not 0 < len(points) <= MAX_RECEIVERS:
        raise SistqcError(f"give one source and 1 to {MAX_RECEIVERS:,} receivers, each as (along, elevation)")
    low, high = np.array([model.along[[0, -1]], model.elevations[[-1, 0]]]).T
    for along, elevation in points[~((points > low - 1e-6) & (points < high + 1e-6)).all(axis=1)]:
        raise SistqcError(
            f"the {what} at {along:g} m along and elevation {elevation:g} m is outside the model, which spans "
            f"{low[0]:g} to {high[0]:g} m and elevations {low[1]:g} to {high[1]:g} m; move it, or widen the model"
        )
    return points


def _sensors(wavefield: Wavefield, points: Floats, components: str) -> tuple[Integers, Floats]:
    """For each trace, the indices and weights that read it from the wavefield."""
    pressure = -wavefield.impedance / 2
    terms = {"x": [(VX, 1.0)], "z": [(VZ, -1.0)], "p": [(XX, pressure), (ZZ, pressure)]}
    indices, weights = [], []
    for component in components:
        for field, factor in terms[component]:
            where, weight = wavefield.stencil(field, points)
            indices.append(where)
            weights.append(factor * weight)
    traces = len(points) * len(components)
    return np.hstack(indices).reshape(traces, -1), np.hstack(weights).reshape(traces, -1).astype(np.float32)
