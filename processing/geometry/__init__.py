"""Where sensors are in the ground."""

from processing.geometry.wells import Well

__all__ = ["Well"]
