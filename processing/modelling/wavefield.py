"""The staggered grid of one shot: its medium, its absorbing borders and its free surface."""

import numpy as np

from processing.arrays import Array, Floats, Integers
from processing.modelling.model import ElasticModel
from processing.modelling.rocks import check_size
from processing.modelling.stepping import (
    BORDER,
    HALO,
    LAME,
    P_MODULUS,
    VX,
    VZ,
    XX,
    XZ,
    ZZ,
    step_stresses,
    step_velocities,
)

BORDER_REFLECTION = 1e-8  # in theory, head on; so low a figure is for waves that graze the border
SINC_RADIUS, KAISER_SHAPE = 4, 6.31  # Hicks (2002)


class Wavefield:
    """Velocities, and stresses divided by `impedance`, which keeps both near 1 in single precision."""

    def __init__(self, model: ElasticModel, step_s: float, frequency_hz: float, free_surface: bool) -> None:
        self.model, self.free_surface = model, free_surface
        self.top = HALO if free_surface else BORDER
        rows, columns = model.vp.shape[0] + self.top + BORDER, model.vp.shape[1] + 2 * BORDER
        check_size(*model.vp.shape)
        self.impedance = float(model.density.mean()) * model.cell_m / step_s
        self.medium = self._staggered(step_s)
        self.fields = np.zeros((5, rows, columns), np.float32)
        self.values = self.fields.reshape(-1)
        courant, cycles = float(model.vp.max()) * step_s / model.cell_m, frequency_hz * step_s
        self._arguments = (
            self.fields,
            self.medium,
            np.zeros((rows, 8, columns - 2 * HALO), np.float32),
            _damping(columns, BORDER, courant, cycles),
            _damping(rows, self.top, courant, cycles),
            np.zeros((2, columns - 2 * HALO), np.float32),
        )

    def _staggered(self, step_s: float) -> Floats:
        """Between nodes, density is averaged arithmetically and rigidity harmonically (Moczo et al. 2002)."""
        model, speed = self.model, self.model.cell_m / step_s
        vp, vs, density = (
            np.pad((values / unit).astype(np.float32), ((self.top, BORDER + 1), (BORDER, BORDER + 1)), "edge")
            for values, unit in (
                (model.vp, speed),
                (model.vs, speed),
                (model.density, self.impedance / speed),
            )
        )
        here, right, below, across = np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, :-1], np.s_[1:, 1:]
        modulus, rigidity = density * vp**2, density * vs**2
        with np.errstate(divide="ignore"):
            shear = 4 / sum(1 / rigidity[corner] for corner in (here, right, below, across))
        buoyancies = (2 / (density[here] + density[side]) for side in (right, below))
        medium = np.array([*buoyancies, modulus[here], (modulus - 2 * rigidity)[here], shear], np.float32)
        if self.free_surface:  # with no vertical stress there, the surface stretches like a plate
            medium[P_MODULUS, HALO] -= medium[LAME, HALO] ** 2 / medium[P_MODULUS, HALO]
            medium[LAME, HALO] = 0
        return medium

    def step_stresses(self) -> None:
        if self.free_surface:
            self.fields[VX, 1] = self.fields[VX, 3]
            self.fields[VZ, :2] = self.fields[VZ, 3:1:-1]
        step_stresses(*self._arguments)

    def step_velocities(self) -> None:
        if self.free_surface:  # stress imaging: tractions are odd about the surface
            self.fields[ZZ, 1:3] = -self.fields[ZZ, 3], np.zeros_like(self.fields[ZZ, 3])
            self.fields[XZ, :2] = -self.fields[XZ, 3:1:-1]
        step_velocities(*self._arguments)

    def stencil(self, field: int, points: Floats) -> tuple[Integers, Floats]:
        """Indices into `values`, and weights, (points, 64), that read a field at points (along, elevation)."""
        model = self.model
        rows, by_row = _sinc((model.top_elevation - points[:, 1]) / model.cell_m - (field == VZ) / 2)
        columns, by_column = _sinc((points[:, 0] - model.left_m) / model.cell_m - (field == VX) / 2)
        if self.free_surface:  # what lies above the surface is read from its mirror image
            if field == ZZ or (field == XX and not model.vs[0].any()):
                by_row = by_row * np.sign(rows)
            rows = np.where(rows < 0, -rows - (field == VZ), rows)
        _, height, width = self.fields.shape
        indices = (field * height + self.top + rows[:, :, None]) * width + BORDER + columns[:, None, :]
        weights = by_row[:, :, None] * by_column[:, None, :]
        return indices.reshape(len(points), -1), weights.reshape(len(points), -1)

    def injection(self, field: int, point: Floats) -> tuple[Integers, Floats]:
        """Distinct indices, and what a unit force or stress at a point adds to each."""
        repeated, weights = self.stencil(field, point[None])
        indices, slots = np.unique(repeated[0], return_inverse=True)
        amounts: Array = np.bincount(slots, weights[0])
        if field == VZ:
            amounts = amounts * self.medium.reshape(-1)[indices]  # the medium's second plane is its buoyancy
        elif self.free_surface:  # a node on the surface has half a cell
            amounts = amounts * np.where(np.unravel_index(indices, self.fields.shape)[1] == HALO, 2, 1)
        return indices, amounts


def _sinc(positions: Floats) -> tuple[Integers, Floats]:
    nodes = np.floor(positions).astype(int)[:, None] + np.arange(1 - SINC_RADIUS, SINC_RADIUS + 1)
    offsets = nodes - positions[:, None]
    window = np.i0(KAISER_SHAPE * np.sqrt(1 - (offsets / SINC_RADIUS) ** 2)) / np.i0(KAISER_SHAPE)
    return nodes, np.sinc(offsets) * window


def _damping(count: int, before: int, courant: float, cycles: float) -> Floats:
    """Decay and gain of the convolutional PML (Komatitsch and Martin 2007), on nodes and half a cell on."""
    positions = np.arange(HALO, count - HALO) + np.array([[0], [0.5]])
    width = BORDER - HALO
    depth = np.clip(np.maximum(before - positions, positions - (count - BORDER - 1)) / width, 0, 1)
    damping = -4 * courant * np.log(BORDER_REFLECTION) / (2 * width) * depth**3
    shift = np.pi * cycles * (1 - 0.9 * depth)
    decay = np.exp(-(damping + shift))
    return np.stack([decay, damping / (damping + shift) * (decay - 1)], axis=1).astype(np.float32)
