"""The survey's growing images: its tomogram, and the change from its baseline."""

from qc.imaging.imager import Imager
