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


_HOMES = {
    "FLAGS": "traces",
    "RawHealth": "raw",
    "TraceHealth": "traces",
    "assess_traces": "traces",
    "measure_raw": "raw",
    "trigger_error_s": "trigger",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
