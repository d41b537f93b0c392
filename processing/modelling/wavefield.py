"""The staggered grid of one shot: its medium, its absorbing borders and its free surface."""

import numpy as np

from processing.arrays import Array, Floats, Integers
from processing.modelling.borders import FRICTION_STEPS, damping, frictions
from processing.modelling.model import ElasticModel
from processing.modelling.rocks import check_size
from processing.modelling.stepping import (
    BORDER,
    HALO,
    LAME,
    P_MODULUS,
    RUN,
    VX,
    VZ,
    XX,
    XZ,
    ZZ,
    step_stresses,
    step_velocities,
)

# Where the mirror puts a kink in a velocity, the difference stencil makes its top row read this much too deep.
KINK_CELLS = {VX: 2 / 27, VZ: 1 / 26}
SINC_RADIUS, KAISER_SHAPE = 4, 6.31  # Hicks (2002)


class Wavefield:
    """Velocities, and stresses divided by `impedance`, which keeps both near 1 in single precision."""

    def __init__(self, model: ElasticModel, step_s: float, frequency_hz: float, free_surface: bool) -> None:
        self.model, self.free_surface = model, free_surface
        self.top = HALO if free_surface else BORDER
        rows, columns = model.vp.shape[0] + self.top + BORDER, model.vp.shape[1] + 2 * BORDER
        columns += -(columns - 2 * HALO) % RUN
        check_size(*model.vp.shape)
        self.impedance = float(model.density.mean()) * model.cell_m / step_s
        self.medium = self._staggered(step_s, columns)
        self.fields = np.zeros((5, rows, columns), np.float32)
        self.values = self.fields.reshape(-1)
        courant, cycles = float(model.vp.max()) * step_s / model.cell_m, frequency_hz * step_s
        self._frictions, self._steps = frictions(self.medium, free_surface, courant), 0
        self._arguments = (
            self.fields,
            self.medium,
            np.zeros((rows, 8, columns - 2 * HALO), np.float32),
            damping(columns, BORDER, courant, cycles),
            damping(rows, self.top, courant, cycles),
            np.zeros((2, columns - 2 * HALO), np.float32),
        )

    def _staggered(self, step_s: float, columns: int) -> Floats:
        """Between nodes, density is averaged arithmetically and rigidity harmonically (Moczo et al. 2002)."""
        model, speed = self.model, self.model.cell_m / step_s
        padding = (self.top, BORDER + 1), (BORDER, columns + 1 - BORDER - model.vp.shape[1])
        vp, vs, density = (
            np.pad((values / unit).astype(np.float32), padding, "edge")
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
            medium[P_MODULUS, HALO] *= 1 - (medium[LAME, HALO] / medium[P_MODULUS, HALO]) ** 2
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
        self._steps += 1
        if self._steps % FRICTION_STEPS == 0:
            for part, factors in self._frictions:
                self.fields[:, :, part] *= factors

    def stencil(self, field: int, points: Floats) -> tuple[Integers, Floats]:
        """Indices into `values`, and weights, that read a field at points (along, elevation), a row for each."""
        model = self.model
        across = (points[:, 0] - model.left_m) / model.cell_m
        rows, by_row = _sinc((model.top_elevation - points[:, 1]) / model.cell_m - (field == VZ) / 2)
        if not self.free_surface:
            return self._product(field, rows, by_row, across)
        # What lies above the surface is read from its mirror image.
        if field == ZZ or (field == XX and not model.vs[0].any()):
            by_row = by_row * np.sign(rows)
        images = np.where(rows < 0, -rows - (field == VZ), rows)
        parts = [self._product(field, images, by_row, across)]
        if field in (VX, VZ):
            # A mirror leaves out the slopes that zero traction sets: dvx/dz = -dvz/dx, dvz/dz = -λ/M dvx/dx.
            ratio = np.interp(points[:, 0], model.along, 1 - 2 * (model.vs[0] / model.vp[0]) ** 2)
            gaps = images - rows + KINK_CELLS[field] * (images == 0)
            lever = ((by_row * gaps).sum(axis=1) * (ratio if field == VZ else 1))[:, None]
            surface = np.zeros((len(points), 1), int)
            parts += [
                self._product(VX + VZ - field, surface, side * lever, across + side / 2) for side in (1, -1)
            ]
        return np.hstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])

    def _product(self, field: int, rows: Integers, by_row: Floats, across: Floats) -> tuple[Integers, Floats]:
        columns, by_column = _sinc(across - (field == VX) / 2)
        _, height, width = self.fields.shape
        indices = (field * height + self.top + rows[:, :, None]) * width + BORDER + columns[:, None, :]
        weights = by_row[:, :, None] * by_column[:, None, :]
        return indices.reshape(len(rows), -1), weights.reshape(len(rows), -1)

    def injection(self, field: int, point: Floats) -> tuple[Integers, Floats]:
        """Distinct indices, and what a unit force or stress at a point adds to each."""
        repeated, weights = self.stencil(field, point[None])
        indices, slots = np.unique(repeated[0], return_inverse=True)
        amounts: Array = np.bincount(slots, weights[0])
        if field == VZ:  # the medium's first two planes are the buoyancies of the first two fields
            amounts = amounts * self.medium.reshape(-1)[indices]
        planes, rows, _ = np.unravel_index(indices, self.fields.shape)
        return indices, amounts * np.where(
            (rows == HALO) & (planes != VZ), 2, 1
        )  # half a cell at the surface


def _sinc(positions: Floats) -> tuple[Integers, Floats]:
    nodes = np.floor(positions).astype(int)[:, None] + np.arange(1 - SINC_RADIUS, SINC_RADIUS + 1)
    offsets = nodes - positions[:, None]
    window = np.i0(KAISER_SHAPE * np.sqrt(1 - (offsets / SINC_RADIUS) ** 2)) / np.i0(KAISER_SHAPE)
    return nodes, np.sinc(offsets) * window
