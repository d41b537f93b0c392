"""Talking to devices: frames, serial and ZeroMQ links, clocks, the simulated rig."""
