"""Where sensors are in the ground."""

from processing.geometry.blunders import Blunder, find_blunders
from processing.geometry.plane import Plane, fit_plane
from processing.geometry.wells import Well

__all__ = ["Blunder", "Plane", "Well", "find_blunders", "fit_plane"]
