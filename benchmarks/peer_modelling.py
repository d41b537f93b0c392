"""Devito's side of the modelling benchmark: CELLS STEPS CELL_M STEP_S VP VS DENSITY in, CPU seconds out.

It is the same staggered scheme in single precision, on one core, with the cheapest edge: a damping factor.
"""

import sys
import time

import numpy as np
from devito import NODE, Eq, Function, Grid, Operator, TensorTimeFunction, VectorTimeFunction, diag, div, grad

cells, steps = map(int, sys.argv[1:3])
cell_m, step_s, vp, vs, density = map(float, sys.argv[3:])
grid = Grid((cells, cells), ((cells - 1) * cell_m,) * 2, dtype=np.float32)
velocity = VectorTimeFunction(name="v", grid=grid, space_order=4, time_order=1)
stress = TensorTimeFunction(name="t", grid=grid, space_order=4, time_order=1)
lame, rigidity, buoyancy, damping = (
    Function(name=name, grid=grid, space_order=4, staggered=NODE) for name in ("lam", "mu", "b", "damp")
)
lame.data[:], rigidity.data[:] = density * (vp**2 - 2 * vs**2), density * vs**2
buoyancy.data[:], damping.data[:] = 1 / density, 1
strain = grad(velocity.forward) + grad(velocity.forward).transpose(inner=False)
operator = Operator(
    [
        Eq(velocity.forward, damping * (velocity + step_s * buoyancy * div(stress))),
        Eq(
            stress.forward,
            damping * (stress + step_s * (lame * diag(div(velocity.forward)) + rigidity * strain)),
        ),
    ],
    language="C",
)
stress[0, 0].data[:, cells // 2, cells // 2] = 1e6
operator.apply(time_M=1)
times = []
for _ in range(3):
    start = time.process_time()
    operator.apply(time_M=steps - 1)
    times.append(time.process_time() - start)
assert np.isfinite(velocity[0].data).all() and velocity[0].data.any()
print(min(times))
