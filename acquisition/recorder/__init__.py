"""The recorder: commits what the devices send, and cuts it into sweeps."""

from acquisition.recorder.recorder import Recorder
