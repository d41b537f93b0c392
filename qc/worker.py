"""The worker: takes any record without current results, and makes them.

Live work, import, replay and recovery after a crash all come through here. A record's results depend on its
own data and on the few records before it, never on later ones, so any order of work ends in the same state.
"""

import hashlib
import logging
import sqlite3
from collections.abc import Callable

import numpy as np

from acquisition.store import Survey, read_gather, read_picks
from acquisition.store.raw import read_segments
from acquisition.store.records import read_settings, read_spread
from acquisition.store.results import (
    EARLIER_RECORDS,
    METHOD_VERSION,
    Outcome,
    next_waiting,
    read_array,
    read_details,
    store_outcome,
)
from acquisition.store.survey import Row
from processing.arrays import Array
from processing.errors import SistqcError
from processing.gather import Gather
from processing.picking import Picks, pick_first_breaks
from processing.spectra import first_arrival_spectra
from qc.decoding import Decoded, decode_sweep
from qc.stacking import stack_members

logger = logging.getLogger("sistqc")


class Worker:
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._recent: dict[tuple[int, str], tuple[Gather, Picks]] = {}

    def work_off(self, on_record: Callable[[int], None] | None = None) -> int:
        """Process records until none is waiting, and return how many that took."""
        done = 0
        while (record := next_waiting(self.survey)) is not None:
            self.process(record)
            done += 1
            if on_record:
                on_record(record)
        return done

    def process(self, record: int) -> None:
        [row] = self.survey.rows("SELECT * FROM records WHERE id = ?", record)
        try:
            outcome = self._assess(row)
        except SistqcError as error:
            outcome = Outcome(failure=str(error))
        except sqlite3.Error:
            raise
        except Exception as error:  # one odd record must not stop the rest
            logger.exception("Record %d could not be processed", record)
            outcome = Outcome(failure=f"internal error ({error!r:.200})")
        store_outcome(self.survey, row, outcome)

    def _assess(self, row: Row) -> Outcome:
        record = row["id"]
        decoded, gather = self._decode(row)
        picks = pick_first_breaks(gather, self._earlier(record))
        spectra = first_arrival_spectra(gather, picks.time_s)
        digest = _digest(gather.samples, gather.sources, gather.receivers, picks.time_s)
        self._recent[record, digest] = gather, picks
        details = decoded.details | {"digest": digest, "frequency_step_hz": float(spectra.frequencies_hz[1])}
        traces = [
            {"record": record, "channel": int(channel), "time_s": float(time), "error_s": float(error)}
            for channel, time, error in zip(gather.channels, picks.time_s, picks.error_s, strict=True)
        ]
        return Outcome(
            details, decoded.arrays | {"spectra": np.array([spectra.signal, spectra.noise])}, traces
        )

    def _decode(self, row: Row) -> tuple[Decoded, Gather]:
        survey, record = self.survey, row["id"]
        made_with = survey.run(
            "SELECT settings, method_version FROM results WHERE record = ?", record
        ).fetchone()
        is_decoded = (
            made_with == (row["settings"], METHOD_VERSION)
            and read_array(survey, record, "traces") is not None
        )
        if row["kind"] == "shot" or is_decoded:
            return Decoded(details=read_details(survey, record)), read_gather(survey, record)
        spread = read_spread(survey, record)
        if row["kind"] == "stack":
            decoded = stack_members(survey, record)
        else:
            decoded = decode_sweep(read_segments(survey, record), spread, read_settings(survey, record))
        start_s = np.array(decoded.details["first_sample_time_s"])
        return decoded, spread.gather(decoded.arrays["traces"], decoded.details["interval_s"], start_s)

    def _earlier(self, record: int) -> list[tuple[Gather, Picks]]:
        keys = self.survey.run(
            "SELECT record, json_extract(details, '$.digest') FROM results"
            " WHERE record BETWEEN ? AND ? AND failure IS NULL ORDER BY record",
            *(record - EARLIER_RECORDS, record - 1),
        ).fetchall()
        recent = {}
        for key in keys:
            try:
                recent[key] = self._recent.get(key) or self._load(key[0])
            except SistqcError:
                continue  # it is waiting to be decoded again, and will call this record back when it is
        self._recent = recent
        return list(recent.values())

    def _load(self, record: int) -> tuple[Gather, Picks]:
        return read_gather(self.survey, record), Picks(*read_picks(self.survey, record, automatic=True))


def _digest(*arrays: Array) -> str:
    return hashlib.blake2b(b"".join(array.tobytes() for array in arrays), digest_size=12).hexdigest()
