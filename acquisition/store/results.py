"""Derived results: the work queue, and reading back what the worker made."""

import json
from dataclasses import dataclass, field

import numpy as np

from acquisition.store.log import set_alert
from acquisition.store.packing import pack, unpack
from acquisition.store.raw import read_segments
from acquisition.store.records import get_record, mark_stale, read_spread
from acquisition.store.survey import NotFoundError, Row, Survey
from processing.arrays import Array, Floats
from processing.gather import Gather

# Raise this when a release changes what the worker would compute: every record is then done again.
METHOD_VERSION = 1
EARLIER_RECORDS = 8  # the records that the picker and the verdict look back on
LONGEST_LOOK_BACK = 100  # the depth check goes further, to find the same source

HEALTH_MEASURES = (
    "rms",
    "noise_rms",
    "snr_db",
    "dominant_hz",
    "band_low_hz",
    "band_high_hz",
    "hum_percent",
    "clipped_percent",
)
REPEAT_MEASURES = (
    "baseline_record",
    "baseline_channel",
    "nrms_percent",
    "noise_nrms_percent",
    "aligned_nrms_percent",
    "equalised_nrms_percent",
    "predictability_percent",
    "shift_s",
    "correlation",
    "amplitude_ratio",
    "change_attribute",
)

_WAITING = f"""
FROM records r LEFT JOIN results q ON q.record = r.id
WHERE (q.revision IS NOT r.revision OR q.method_version < {METHOD_VERSION})
"""


@dataclass(frozen=True)
class Outcome:
    details: Row = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    traces: list[Row] = field(default_factory=list)
    failure: str | None = None


def next_waiting(survey: Survey, after: int = 0) -> int | None:
    """The record to work on. New ones go first, so that redoing old ones holds up no verdict.

    Old ones are looked for from `after` on, which spares a long run a search of the whole survey each time.
    """
    new = "SELECT min(id) FROM records WHERE id > (SELECT coalesce(max(record), 0) FROM results)"
    old = f"SELECT r.id {_WAITING} AND r.id > ? ORDER BY r.id LIMIT 1"
    record: int | None = survey.value(new) or survey.value(old, after)
    return next_waiting(survey) if record is None and after else record


def count_waiting(survey: Survey) -> int:
    return int(survey.value(f"SELECT count(*) {_WAITING}"))


def store_outcome(survey: Survey, row: Row, outcome: Outcome) -> None:
    """Store the results made from a row of `records`, unless the record has changed meanwhile."""
    record = row["id"]
    reason = {
        "code": "set_aside",
        "key": f"set_aside:{record}",
        "level": "reshoot",
        "channel": None,
        "since": record,
    }
    details = {"verdict": "reshoot", "reasons": [reason | {"text": outcome.failure}]} | outcome.details
    arrays = [{"record": record, "name": name, "data": pack(array)} for name, array in outcome.arrays.items()]
    with survey.transaction():
        if survey.value("SELECT revision FROM records WHERE id = ?", record) != row["revision"]:
            return
        changed = read_details(survey, record).get("digest") != outcome.details.get("digest")
        if survey.value(
            f"SELECT 1 {_WAITING} AND r.id BETWEEN ? AND ?", record - LONGEST_LOOK_BACK, record - 1
        ):
            details["provisional"] = True  # made ahead of records that it looks back on
        result = {"record": record, "revision": row["revision"], "settings": row["settings"]}
        result |= {
            "method_version": METHOD_VERSION,
            "failure": outcome.failure,
            "verdict": details.pop("verdict"),
        }
        texts = {"reasons": json.dumps(details.pop("reasons")), "details": json.dumps(details)}
        survey.insert("results", result | texts, replace=True)
        survey.run("DELETE FROM trace_results WHERE record = ?", record)
        survey.insert_all("trace_results", outcome.traces)
        survey.insert_all("arrays", arrays, replace=True)
        if outcome.failure:
            survey.run("DELETE FROM arrays WHERE record = ?", record)
        needs_attention = outcome.failure and get_record(survey, record)["rejected"] is None
        alert = f"Record {record} was set aside: {outcome.failure}" if needs_attention else ""
        set_alert(survey, f"record:{record}", alert, record)
        survey.announce("result", record)
        _call_back(survey, record, changed)


def _call_back(survey: Survey, record: int, changed: bool) -> None:
    """Queue what looks back on a record: all of it after a change, or else what did not wait for it."""
    later = survey.column(
        "SELECT q.record FROM results q JOIN records r ON r.id = q.record AND r.revision = q.revision"
        " WHERE r.id BETWEEN ? AND ? AND (? OR json_extract(details, '$.provisional'))",
        *(record + 1, record + LONGEST_LOOK_BACK, changed),
    )
    mark_stale(survey, later)
    if changed:
        stacks = survey.column("SELECT stack FROM stack_members WHERE member = ?", record)
        mark_stale(survey, stacks, decode_again=True)


def read_array(survey: Survey, record: int, name: str) -> Array | None:
    data = survey.value("SELECT data FROM arrays WHERE record = ? AND name = ?", record, name)
    return None if data is None else unpack(data)


def read_details(survey: Survey, record: int) -> Row:
    """What the worker found out about a record as a whole, with its verdict and reasons."""
    for verdict, reasons, details in survey.run(
        "SELECT verdict, reasons, details FROM results WHERE record = ?", record
    ).fetchall():
        return dict(json.loads(details), verdict=verdict, reasons=json.loads(reasons))
    return {}


def read_gather(survey: Survey, record: int) -> Gather:
    """A record's decoded traces in physical units, without the pilot."""
    with survey.snapshot():
        row, spread = get_record(survey, record), read_spread(survey, record)
        if row["kind"] == "shot":
            [segment] = read_segments(survey, record, np.float64)
            samples = (segment.counts * segment.scales[:, None])[np.argsort(segment.channels)]
            interval_s, start_s = segment.interval_s, spread.first_sample_time_s
        elif (decoded := read_array(survey, record, "traces")) is not None:
            details = read_details(survey, record)
            samples, interval_s = decoded, details["interval_s"]
            start_s = np.array(details["first_sample_time_s"])
        else:
            why = f"was set aside: {row['failure']}" if row["failure"] else "is not decoded yet"
            raise NotFoundError(f"{survey.path.name}: record {record} {why}")
    return spread.gather(samples, interval_s, start_s)


def read_picks(survey: Survey, record: int, automatic: bool = False) -> tuple[Floats, Floats]:
    """First-break times and errors in seconds, by channel, NaN for none. Manual picks overrule the rest."""
    table = "channels LEFT JOIN trace_results USING (record, channel)" if automatic else "traces"
    rows = survey.run(f"SELECT time_s, error_s FROM {table} WHERE record = ? ORDER BY channel", record)
    times, errors = np.array(rows.fetchall(), dtype=np.float64).reshape(-1, 2).T
    return times.copy(), errors.copy()
