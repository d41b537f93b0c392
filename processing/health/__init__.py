"""The health of traces: measures, fault flags and mistriggers.

Names load on first use, so that the site file can import `limits` without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from processing.health.limits import TraceLimits

if TYPE_CHECKING:
    from processing.health.raw import RawHealth, measure_raw
    from processing.health.traces import FLAGS, TraceHealth, assess_traces
    from processing.health.trigger import trigger_error_s

__all__ = [
    "FLAGS",
    "RawHealth",
    "TraceHealth",
    "TraceLimits",
    "assess_traces",
    "measure_raw",
    "trigger_error_s",
]

_HOMES = {"RawHealth": "raw", "measure_raw": "raw", "trigger_error_s": "trigger"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'traces')}"), name)
