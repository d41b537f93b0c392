"""A survey's traces as shots for a seismic file."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from acquisition.formats import Shot
from acquisition.store import Survey, list_records, read_gather
from acquisition.store.records import POSITION_COLUMNS
from acquisition.store.survey import Row

PICK_COLUMNS = ("record", "file", "channel", *POSITION_COLUMNS, "time_s", "error_s")


def used_records(survey: Survey, everything: bool = False) -> list[Row]:
    """The records that count: those not rejected, with stacks in place of their members."""
    used = set(survey.column("SELECT id FROM used_records"))
    return [row for row in list_records(survey) if everything or row["record"] in used]


def decoded_shots(survey: Survey, records: list[Row]) -> Iterator[Shot]:
    for row in records:
        gather = read_gather(survey, row["record"])
        yield Shot(
            samples=gather.samples,
            scales=np.ones(len(gather)),
            interval_s=gather.interval_s,
            first_sample_time_s=gather.first_sample_time_s,
            channels=gather.channels,
            sources=gather.sources,
            receivers=gather.receivers,
            components=gather.components,
            field_record=row["record"],
            recorded_at=datetime.fromisoformat(row["recorded_at"]) if row["recorded_at"] else None,
        )


def trace_rows(survey: Survey, columns: Sequence[str], everything: bool = False) -> list[Row]:
    """Columns of the `traces` view, or `file`, for each trace of the records that count."""
    return survey.rows(
        f"SELECT {', '.join('f.name AS file' if name == 'file' else f't.{name}' for name in columns)}"
        " FROM traces t JOIN records r ON r.id = t.record LEFT JOIN files f ON f.id = r.file"
        " WHERE ? OR t.record IN used_records ORDER BY t.record, t.channel",
        everything,
    )
