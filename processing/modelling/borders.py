"""What absorbs the waves that leave a model. `courant` is the fastest wave's speed in cells a step."""

import numpy as np

from processing.arrays import Floats
from processing.modelling.stepping import BORDER, BUOYANCY_X, HALO, P_MODULUS, RIGIDITY

REFLECTION = 1e-8  # in theory, head on; so low a figure is for waves that graze the border
FRICTION = 0.5  # at the back of a border, for each cell that the fastest wave travels
FRICTION_STEPS = 4  # between applications
GUIDE_SPEEDS = {True: 0.6, False: 0.35}  # a wave guide's speed over the fastest, by whether the top is free


def damping(count: int, before: int, courant: float, cycles: float) -> Floats:
    """Decay and gain of the convolutional PML (Komatitsch and Martin 2007), on nodes and half a cell on."""
    positions = np.arange(HALO, count - HALO) + np.array([[0], [0.5]])
    width = BORDER - HALO
    depth = np.clip(np.maximum(before - positions, positions - (count - BORDER - 1)) / width, 0, 1)
    rate = -4 * courant * np.log(REFLECTION) / (2 * width) * depth**3
    shift = np.pi * cycles * (1 - 0.9 * depth)
    decay = np.exp(-(rate + shift))
    return np.stack([decay, rate / (rate + shift) * (decay - 1)], axis=1).astype(np.float32)


def frictions(medium: Floats, free_surface: bool, courant: float) -> list[tuple[slice, Floats]]:
    """The columns of each side border that a wave guide enters, and factors that damp the fields there.

    A slow layer on hard rock carries modes whose phase runs against their energy, and a PML amplifies those.
    Plain friction outweighs that. It would echo waves that graze the border, so other rows go without it.
    """
    found, depth = [], np.linspace(0, 1, BORDER)
    for part, profile in ((slice(BORDER), depth[::-1]), (slice(-BORDER, None), depth)):
        edge = medium[:, :, part][:, :, 0]
        speeds = np.sqrt(np.where(edge[RIGIDITY] > 0, edge[RIGIDITY], edge[P_MODULUS]) * edge[BUOYANCY_X])
        speeds[: HALO + 1] = speeds[HALO + 1]  # the row on a free surface has a modulus of its own
        is_guide = speeds < GUIDE_SPEEDS[free_surface] * speeds.max()
        if free_surface:  # a hard lid on a slow layer is part of the guide
            is_guide = np.logical_or.accumulate(is_guide[::-1])[::-1]
        if is_guide.any():
            rates = FRICTION * FRICTION_STEPS * courant * np.outer(is_guide, profile**4)
            found.append((part, np.exp(-rates).astype(np.float32)))
    return found
