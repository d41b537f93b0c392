"""What lies in the folder, which of it is seismic, and in what order it was shot."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from acquisition.formats import Shot, seg2, segy
from acquisition.formats.segy_fields import FILE_HEADER_BYTES

Signature = list[int]  # size, and the times of the last write and the last change of any kind

_SEISMIC_SUFFIXES = (".sg2", ".seg2", ".sgy", ".segy", ".seg", ".dat")
_SIDE_ENDINGS = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".bak", "~")
_SURVEY_ENDINGS = (".db", "-wal", "-shm", "-journal", ".lock")


def signature(path: Path) -> Signature:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def scan(folder: Path, survey: Path) -> dict[Path, Signature]:
    """Every ordinary file below the folder. Raises OSError if the folder itself cannot be listed."""
    found: dict[Path, Signature] = {}
    with os.scandir(folder) as entries:
        for entry in entries:
            name, path = entry.name.lower(), folder / entry.name
            if name.startswith((".", "~", "$")) or name.endswith(_SIDE_ENDINGS + _SURVEY_ENDINGS):
                continue
            with suppress(OSError):  # it has just gone, or is not ours to look into
                if entry.is_dir(follow_symlinks=False):
                    found |= scan(path, survey)
                # Merely opening and closing the survey would drop this process's locks on it.
                elif entry.is_file() and not (entry.name == survey.name and path.samefile(survey)):
                    found[path] = signature(path)
    return found


def is_seismic(path: Path) -> bool:
    """Whether a file is SEG-2 or SEG-Y by its content, or ought to be by its name."""
    suffix = path.suffix.lower()
    try:
        with path.open("rb") as file:
            head = file.read(FILE_HEADER_BYTES)
    except OSError:
        return suffix in _SEISMIC_SUFFIXES
    if head and not re.search(rb"[\x00-\x08]", head):  # plain text
        return suffix in _SEISMIC_SUFFIXES and suffix != ".dat"
    return suffix in _SEISMIC_SUFFIXES or seg2.recognises(head) or segy.recognises(head)


def shot_marks(shot: Shot) -> tuple[float | None, int | None]:
    return shot.recorded_at.timestamp() if shot.recorded_at else None, shot.field_record


def shooting_order(
    marks: Mapping[Path, tuple[float | None, int | None]], signatures: Mapping[Path, Signature]
) -> list[Path]:
    """By the headers' times, then their record numbers, then numbered names, then the files' own times.

    A mark counts only if every file has it. The files' times come last, as copying scrambles them.
    """
    has_times, has_numbers = (all(mark[i] is not None for mark in marks.values()) for i in (0, 1))
    is_numbered = all(re.search(r"\d", path.stem) for path in marks)

    def key(path: Path) -> tuple[object, ...]:
        name = re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path))
        time_s, number = marks[path]
        return has_times and time_s, has_numbers and number, is_numbered and name, signatures[path][1], name

    return sorted(marks, key=key)
