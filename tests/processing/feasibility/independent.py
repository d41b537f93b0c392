"""Thin-layer responses by methods that share nothing with the product's."""

import numpy as np
from scipy.linalg import expm

from processing.feasibility import Observation


def ricker(times, frequency=50.0):
    square = (np.pi * frequency * times) ** 2
    return (1 - 2 * square) * np.exp(-square)


def stack(reservoir, thickness, slowing, lightening=0.0):
    """The four rocks, and the thicknesses of the two in the middle."""
    vp, vs, density = reservoir.sand
    lighter = density * (1 - lightening / 100)
    flooded = vp * (1 - slowing / 100), vs * np.sqrt(density / lighter), lighter
    return [reservoir.cap, flooded, reservoir.sand, reservoir.floor], [
        thickness,
        reservoir.thickness_m - thickness,
    ]


def system(rock, p):
    """A in db/dz = -iω A b, for b of horizontal and vertical velocity, and shear and normal stress over -1e7."""
    vp, vs, density = rock
    shear, stiffness, unit = density * vs**2, density * vp**2, 1e7
    ratio = 1 - 2 * shear / stiffness
    plate = density - 4 * p**2 * shear * (1 - shear / stiffness)
    return np.array(
        [
            [0, -p, unit / shear, 0],
            [-p * ratio, 0, 0, unit / stiffness],
            [plate / unit, 0, 0, -p * ratio],
            [0, density / unit, -p, 0],
        ]
    )


def waves(rock, p):
    """The eigenvectors for P down, S down, P up and S up, with the motion of each P wave along its ray."""
    values, vectors = np.linalg.eig(system(rock, p))
    qp, qs = (np.sqrt(v**-2.0 - p**2 + 0j).conj() for v in rock[:2])
    vectors = vectors[:, [np.abs(values - q).argmin() for q in (qp, qs, -qp, -qs)]].astype(complex)
    vectors[:, [0, 2]] *= np.array([qp, -qp]) * rock[0] / vectors[1, [0, 2]]
    return vectors


def propagated(rocks, thicknesses, p, frequencies):
    """The reflected and transmitted P, by integrating the elastic equations through the layers (Gilbert and Backus 1966)."""
    through = np.eye(4)
    for rock, thickness in zip(rocks[1:-1], thicknesses, strict=True):
        through = expm(-2j * np.pi * frequencies[:, None, None] * thickness * system(rock, p)) @ through
    above, below = through @ waves(rocks[0], p), waves(rocks[-1], p)[:, :2]
    unknowns = np.concatenate([above[..., 2:], -np.broadcast_to(below, (len(frequencies), 4, 2))], axis=-1)
    return np.linalg.solve(unknowns, -above[..., :1])[:, [0, 2], 0].T


def stepped(rocks, thicknesses, cell=0.5, interval=1e-4):
    """A 50 Hz pulse sent straight down, by finite differences: the incident, reflected and transmitted stress."""
    depths = np.arange(-400, 300, cell) + cell / 2
    vp, _, density = np.array(rocks, float)[np.searchsorted(np.cumsum([0, *thicknesses]), depths)].T
    mass = (density[1:] + density[:-1]) / 2
    stress = ricker((depths + 240) / vp[0])
    velocity = -ricker((depths[1:] - cell / 2 + 240) / vp[0] + interval / 2) / (vp[0] * density[0])
    places, records = np.searchsorted(depths, [-120, 60]), []
    for _ in range(1900):
        records.append(stress[places])
        velocity += interval / cell * np.diff(stress) / mass
        stress[1:-1] += interval / cell * (density * vp**2)[1:-1] * np.diff(velocity)
    above, below = np.array(records).T
    early = interval * np.arange(len(above)) < 240 / vp[0]
    return above * early, above * ~early, below


def lag(before, after, interval=1e-4):
    likeness = np.correlate(after, before, "full")
    peak = likeness.argmax()
    left, middle, right = likeness[peak - 1 : peak + 2]
    return interval * (peak - len(before) + 1 + (left - right) / (left - 2 * middle + right) / 2)


def stepped_observation(reservoir, thickness, slowing, errors=(10.0, 1e-4)):
    _, before, early = stepped(*stack(reservoir, 0, 0))
    _, after, late = stepped(*stack(reservoir, thickness, slowing))
    change = 100 * (np.linalg.norm(after) / np.linalg.norm(before) - 1)
    return Observation(change, errors[0], 2 * lag(early, late), errors[1])
