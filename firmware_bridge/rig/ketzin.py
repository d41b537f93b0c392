"""A crosshole layout after the one shot at Ketzin (Götz 2014, 4.3)."""

import numpy as np

from firmware_bridge.rig.settings import RigShot

WELL_DISTANCE_M = 100.0
HYDROPHONES = 12
CHAIN_TOPS_M = range(464, 717, HYDROPHONES)
SOURCE_OFFSETS_M = range(-12, 23)


def crosshole_shot(source_depth: float, chain_top: float, hydrophones: int = HYDROPHONES) -> RigShot:
    """The source in a well at x = 0, and hydrophones 1 m apart, downwards from `chain_top`, at x = 100 m."""
    receivers = np.array([(WELL_DISTANCE_M, 0.0, -chain_top - level) for level in range(hydrophones)])
    return RigShot((0.0, 0.0, -float(source_depth)), receivers)


def ketzin_shots() -> list[RigShot]:
    """770 shots, downwards: 35 source depths 1 m apart, opposite each of 22 positions of the chain."""
    return [crosshole_shot(top + offset, top) for top in CHAIN_TOPS_M for offset in SOURCE_OFFSETS_M]
