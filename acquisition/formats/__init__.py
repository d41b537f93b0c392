"""Seismic files in and out: SEG-2, SEG-Y, SU and miniSEED behind one interface."""

from acquisition.formats.reader import read_shots
from acquisition.formats.segy_writer import write_segy
from acquisition.formats.shot import Shot

__all__ = ["Shot", "read_shots", "write_segy"]
