"""Where sensors are in the ground."""

from processing.geometry.blunders import Blunder, find_blunders
from processing.geometry.plane import Plane, fit_plane
from processing.geometry.wells import Well
