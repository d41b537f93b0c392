"""Pick tables in and out: CSV, and pyGIMLi's .sgt."""

from acquisition.picks.reading import read_travel_times

__all__ = ["read_travel_times"]
