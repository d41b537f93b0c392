"""Stacked sections and volumes in SEG-Y, and the rms velocities that go with them."""

from acquisition.stacks.segy import read_stack, write_stack
from acquisition.stacks.velocities import read_rms_velocities
