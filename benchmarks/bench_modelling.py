"""Finite differences against an exact wave, and beside Devito. Times are CPU seconds on one core.

SISTQC_PEER_PYTHON names an interpreter that has Devito, if this one has not.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import Row
from examples.analytic_wave import DENSITY, ROCK, VP, VS, compare
from processing.modelling import ElasticModel, model_shot
from processing.modelling.stepping import BORDER

CELL_M, STEP_S, FREQUENCY_HZ = 2.0, 2.5e-4, 40.0


def run() -> Iterator[Row]:
    found = compare()
    yield Row("Modelled wave against the exact one", f"{found.misfit_percent:.2f} % rms", target="under 2 %")
    yield Row("Echoes from the model's edges", f"{found.edge_percent:.3f} %", target="under 1 %")
    for cells, steps in ((400, 2000), (1000, 400)):
        what = f"Elastic shot, {cells} × {cells} cells with the borders, {steps} steps"
        seconds, peer = min(_ours(cells, steps) for _ in range(3)), _devito(cells, steps)
        ours, target = f"{seconds:.2f} s ({cells**2 * steps / seconds / 1e6:.0f} M cells/s)", "half as fast"
        if peer is None:
            yield Row(what, ours, "Devito is not installed", target=target)
        else:
            yield Row(what, ours, f"Devito {peer:.2f} s", f"{peer / seconds:.2f} times", target=target)


def _ours(cells: int, steps: int) -> float:
    """A whole shot with 80 receivers, where Devito is timed for its loop alone."""
    size = (cells - 2 * BORDER - 1) * CELL_M
    model = ElasticModel.from_layers(ROCK, (0, size), (0, size), CELL_M)
    receivers = np.column_stack([np.zeros(80), np.linspace(0, -size, 80)])
    start = time.process_time()
    model_shot(model, (size / 2, -size / 2), receivers, FREQUENCY_HZ, steps * STEP_S, 4 * STEP_S)
    return time.process_time() - start


def _devito(cells: int, steps: int) -> float | None:
    python = os.environ.get("SISTQC_PEER_PYTHON", sys.executable)
    script = Path(__file__).with_name("peer_modelling.py")
    numbers = map(str, (cells, steps, CELL_M, STEP_S, VP, VS, DENSITY))
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [python, "-P", script, *numbers], capture_output=True, text=True, cwd=folder, check=False
        )
    if "No module named 'devito'" in done.stderr:
        return None
    if done.returncode:
        raise RuntimeError(f"Devito failed: {done.stderr[-500:]}")
    return float(done.stdout.split()[-1])
