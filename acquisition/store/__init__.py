"""The survey file: one SQLite database that holds raw samples, people's edits and derived results."""

from acquisition.store.opening import open_survey
from acquisition.store.records import list_records
from acquisition.store.results import read_gather, read_picks
from acquisition.store.survey import Survey

__all__ = ["Survey", "list_records", "open_survey", "read_gather", "read_picks"]
