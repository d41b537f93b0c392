"""Tomography against known answers, and beside pyGIMLi. Times are CPU seconds, so that both get the same cores.

SISTQC_PEER_PYTHON names an interpreter that has pyGIMLi, if this one has not.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.picks import read_travel_times
from benchmarks.common import REFERENCE, Row
from processing.tomography import Tomogram, TomographyOptions, invert
from processing.travel_times import TravelTimes

NOISE_S = 0.25e-3
PEER_ELEVATIONS = (-600, -440)  # pyGIMLi gets a part round the anhydrite, as the whole is too slow
FIELD = {  # the error, where the picks have none, and pyGIMLi's largest cell (m²)
    "refraction-pyrefra": (None, 2.0),
    "refraction-refrapy": (1e-3, 8.0),
    "crosshole-radar": (None, None),
}


def run() -> Iterator[Row]:
    yield from crosshole()
    for name in FIELD:
        yield field(name)
    yield from volume()


def crosshole() -> Iterator[Row]:
    exact = read_travel_times(REFERENCE / "crosshole" / "baseline-times.csv")
    noise = np.random.default_rng(0).normal(0, NOISE_S, len(exact))
    noisy = replace(exact, times_s=exact.times_s + noise, errors_s=np.full(len(exact), NOISE_S))
    tracemalloc.start()
    invert(exact, TomographyOptions(error_s=1e-4))  # and compiles the kernels
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    found, seconds = _timed(exact, error_s=1e-4)
    yield Row(
        "Tomogram of 9,135 simulated crosshole times",
        f"{seconds:.1f} s, {megabytes:.0f} MB of arrays",
        accuracy=_accuracy(found),
        target="15 s, 1 GB, 2.5 %, 0.2 ms",
    )
    found, whole = _timed(noisy)
    yield Row("The same with 0.25 ms of noise", f"{whole:.1f} s", accuracy=_accuracy(found))
    earlier = invert(noisy.select(np.arange(len(noisy) - 120)))
    found, seconds = _timed(noisy, earlier, max_iterations=2)
    yield Row(
        "Its live update after 10 more records", f"{seconds:.1f} s", accuracy=_accuracy(found), target="5 s"
    )
    levels = np.unique(noisy.sources[:, 2])[::10]
    part = noisy.select(np.isin(noisy.sources[:, 2], levels))
    found, seconds = _timed(part)
    yield Row(
        f"{len(noisy) / len(part):.0f} times the picks", f"{whole / seconds:.1f} times the time", target="10"
    )
    heights = np.c_[part.sources[:, 2], part.receivers[:, 2]]
    part = part.select(((heights > PEER_ELEVATIONS[0]) & (heights < PEER_ELEVATIONS[1])).all(axis=1))
    found, seconds = min((_timed(part) for _ in range(3)), key=lambda pair: pair[1])
    yield _beside(
        f"Tomogram of {len(part)} of those noisy times", found, seconds, _peer(part, (4, 2)), "30 times"
    )


def field(name: str) -> Row:
    error_s, cell_area = FIELD[name]
    picks = read_travel_times(REFERENCE / name / "picks.csv")
    found, seconds = min((_timed(picks, error_s=error_s) for _ in range(3)), key=lambda pair: pair[1])
    picks = replace(picks, errors_s=found.errors_s).select(found.used)
    peer = _peer(picks, cell_area or (0.25, 0.25))
    return _beside(f"Tomogram of {name}", found, seconds, peer, "5 times, misfit within 10 %")


def volume() -> Iterator[Row]:
    picks = read_travel_times(REFERENCE / "refraction-3d" / "picks.csv")
    found, seconds = _timed(picks)
    plain = invert(picks, TomographyOptions(statics=False))
    yield Row(
        "3D tomogram of refraction-3d",
        f"{seconds:.0f} s",
        accuracy=f"rms {1e3 * found.rms_s:.2f} ms with statics, {1e3 * plain.rms_s:.2f} ms without",
        target="120 s",
    )
    random, added = np.random.default_rng(0), np.empty((len(picks), 2))
    for side, points in enumerate((picks.sources, picks.receivers)):
        stations = np.unique(points, axis=0, return_inverse=True)[1].ravel()
        added[:, side] = random.normal(0, 2e-3, stations.max() + 1)[stations]
    shifted = invert(replace(picks, times_s=picks.times_s + added.sum(axis=1)))
    missed = np.nanstd(shifted.statics_s - found.statics_s - added, axis=0).max()
    yield Row("Statics of 2 ms added to those picks", "", accuracy=f"recovered to {1e3 * missed:.2f} ms rms")


def _timed(picks: TravelTimes, start: Tomogram | None = None, **options: Any) -> tuple[Tomogram, float]:
    began = time.process_time()
    return invert(picks, TomographyOptions(**options), start), time.process_time() - began


def _accuracy(found: Tomogram) -> str:
    truth = np.load(REFERENCE / "crosshole" / "truth.npz")
    x, elevation = np.meshgrid(truth["x"], truth["elevation"])
    seen = (x > 3) & (x < 97) & (elevation < -436) & (elevation > -686)
    cells = found.domain.nearest(found.to_grid(np.c_[x[seen], 0 * x[seen], elevation[seen]]))
    error = np.abs(1 / found.slowness[cells] / truth["baseline"][seen] - 1).mean()
    return f"mean error {100 * error:.1f} %, rms {1e3 * found.rms_s:.2f} ms"


def _peer(picks: TravelTimes, cell: float | tuple[float, float]) -> dict[str, float] | None:
    """`cell` is an area for a surface line, and a width and height between wells."""
    job: dict[str, Any] = {"sources": picks.sources[:, ::2], "receivers": picks.receivers[:, ::2]}
    job |= {"times_s": picks.times_s, "errors_s": picks.errors_s, "lam": 20, "iterations": 20}
    if isinstance(cell, tuple):
        sensors = np.r_[job["sources"], job["receivers"]]
        for name, values, step in zip(("x_edges", "z_edges"), sensors.T, cell, strict=True):
            job[name] = np.linspace(values.min(), values.max(), round(np.ptp(values) / step) + 1)
    else:
        job["cell_area"] = cell
    python = os.environ.get("SISTQC_PEER_PYTHON", sys.executable)
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "job.npz"), **job)
        script = Path(__file__).with_name("peer_tomography.py")
        done = subprocess.run(
            [python, "-P", script, path], capture_output=True, text=True, cwd=folder, check=False
        )
    if "No module named 'pygimli'" in done.stderr:
        return None
    if done.returncode:
        raise RuntimeError(f"pyGIMLi failed: {done.stderr[-500:]}")
    return dict(json.loads(done.stdout.splitlines()[-1]))


def _beside(what: str, found: Tomogram, seconds: float, peer: dict[str, float] | None, target: str) -> Row:
    ours = f"rms {found.rms_s:.3g} s"
    if peer is None:
        return Row(what, f"{seconds:.2f} s", "pyGIMLi is not installed", accuracy=ours, target=target)
    return Row(
        what,
        f"{seconds:.2f} s",
        f"pyGIMLi {peer['seconds']:.1f} s ({peer['iterations']} steps)",
        f"{peer['seconds'] / seconds:.0f} times",
        f"{ours}, against {peer['rms_s']:.3g} s",
        target,
    )
