"""Watching the space that the survey has left, and the size of its write-ahead log."""

import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

from acquisition.site import Site
from acquisition.store.survey import WAL_LIMIT_BYTES, Survey

BYTES_PER_SAMPLE = 3  # noisy 24-bit data hardly compresses


def free_bytes(survey_path: Path) -> int:
    return shutil.disk_usage(survey_path.absolute().parent).free


def hours_left(site: Site, free: int) -> float | None:
    """Hours of unbroken sweeping that fit above the reserve. None without devices."""
    rate = BYTES_PER_SAMPLE * sum(device.channels * device.rate_hz for device in site.devices)
    return max(0.0, free - site.recording.disk_reserve_gb * 1e9) / rate / 3600 if rate else None


def wal_bytes(survey: Survey) -> int:
    with suppress(OSError):
        return Path(f"{survey.path.resolve()}-wal").stat().st_size
    return 0


def trim_wal(survey: Survey) -> None:
    """Empty a log that has grown because readers overlap without a break. Gives up quickly if one stays."""
    if wal_bytes(survey) < WAL_LIMIT_BYTES:
        return
    waiting_ms = survey.value("PRAGMA busy_timeout")
    survey.run("PRAGMA busy_timeout = 100")
    with suppress(sqlite3.OperationalError):
        survey.column("PRAGMA wal_checkpoint(TRUNCATE)")
    survey.run(f"PRAGMA busy_timeout = {waiting_ms}")
