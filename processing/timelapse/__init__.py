"""Time-lapse imaging: from the delays between two surveys to the change of velocity in the ground."""

from processing.timelapse.change import Change
from processing.timelapse.delays import Delays
from processing.timelapse.inversion import invert_change
