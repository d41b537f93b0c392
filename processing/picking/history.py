"""What the shots before say about this one: the common-receiver gather of their picks."""

from collections.abc import Sequence

import numpy as np

from processing.arrays import Floats, Integers
from processing.gather import Gather
from processing.picking.picks import Picks

SAME_RECEIVER_M = 0.05
# The rock at the source is taken to be no slower than this share of the mean velocity along the path.
SLOWEST_SHARE = 0.6
# Beyond this share of the path's length, a source is too far off to say anything.
NEAR_SHARE = 0.1


def common_receivers(sources: Floats, receivers: Floats, shot: Gather) -> tuple[Integers, Floats]:
    """For each receiver, its row in an earlier shot and how far the source has moved since, in metres.

    The move is NaN where the shot lacks the receiver or its source was too far off.
    """
    same = np.abs(receivers[:, None] - shot.receivers).sum(axis=2) <= SAME_RECEIVER_M
    rows = same.argmax(axis=1)
    moves = np.linalg.norm(shot.sources[rows] - sources, axis=1)
    near = moves < NEAR_SHARE * np.linalg.norm(receivers - sources, axis=1)
    return rows, np.where(same.any(axis=1) & near, moves, np.nan)


def expect(
    sources: Floats, receivers: Floats, earlier: Sequence[tuple[Gather, Picks]]
) -> tuple[Floats, Floats]:
    """For each receiver the expected first break and the latest possible one, in seconds; NaN if unknown.

    The wave could travel by way of an earlier source, so by Fermat's principle
    t <= t_earlier + (distance between the sources) / velocity. The expected time continues the trend
    of the earlier picks. Each rests on more than one shot, so one mistrigger does not spread.
    """
    count = len(receivers)
    paths = np.linalg.norm(receivers - sources, axis=1)
    times, moves = np.full((2, max(len(earlier), 3), count), np.nan)
    for age, (gather, picks) in enumerate(reversed(earlier)):
        rows, moves[age] = common_receivers(sources, receivers, gather)
        times[age] = np.where(np.isfinite(moves[age]), picks.time_s[rows], np.nan)
    latest = np.sort(times * (1 + moves / (SLOWEST_SHARE * np.maximum(paths, SAME_RECEIVER_M))), axis=0)[1]
    # The median over all pairs of shots (Theil-Sen), since a faint pick may have slipped by half a period.
    newer, older = np.triu_indices(len(times), 1)
    step = moves[older] - moves[newer]
    slope = (times[older] - times[newer]) / np.where(np.abs(step) > SAME_RECEIVER_M, step, np.inf)
    guesses = np.sort(times[newer] - slope * moves[newer], axis=0)
    return guesses[np.isfinite(guesses).sum(axis=0) // 2, np.arange(count)], latest
