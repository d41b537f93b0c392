"""How well a monitor's traces repeat a baseline's."""

from processing.repeatability.agreement import agreement
from processing.repeatability.comparison import MEASURES, compare_traces
from processing.repeatability.measures import nrms, predictability
from processing.repeatability.pairing import PositionIndex

__all__ = ["nrms", "predictability"]
