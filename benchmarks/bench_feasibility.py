"""The search for a thin layer on Verdon's six models, and uplift by nuclei of strain."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.common import Row, best_time
from processing.feasibility import VERDON, Elasticity, Nuclei, search, uplift_map
from tests.processing.feasibility.independent import stepped_observation


def run() -> Iterator[Row]:
    for name, (reservoir, thickness) in VERDON.items():
        slowing = 100 * 437 / reservoir.sand.vp
        work = partial(search, reservoir, stepped_observation(reservoir, thickness, slowing), 50)
        found = work()
        least, most = found.span(found.thicknesses_m)
        yield Row(
            f"Thin-layer search, model {name}, on finite-difference data",
            f"{best_time(work):.3f} s",
            peer="60-360 s (Verdon 2010, on his computer)",
            accuracy=f"{least:.1f} to {most:.1f} m at 90 %; true {thickness:g} m",
            target="under 1 s",
        )
    rock, axis = Elasticity(5e9), np.arange(-1995.0, 2000, 10)
    x, y = (values.ravel() for values in np.meshgrid(axis, axis))
    ones = np.ones(len(x))
    nuclei = Nuclei.from_cells(
        x, y, 670 * ones, (10 * ones, 10 * ones, 80 * ones), 1e6 * (np.hypot(x, y) < 2000)
    )
    exact = 2 * rock.compaction * 0.75 * 1e6 * 80 * (1 - 670 / np.hypot(670, 2000))
    yield Row(
        f"Uplift map from {len(nuclei.x):,} cells",
        f"{best_time(partial(uplift_map, nuclei, rock), 1):.1f} s",
        accuracy=f"{100 * abs(uplift_map(nuclei, rock).peak_m / exact - 1):.3f} % from Geertsma's disc",
    )
