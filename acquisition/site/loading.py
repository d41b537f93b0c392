"""Reading a site file, with errors that name the key."""

import difflib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from acquisition.site.model import Site
from acquisition.site.syntax import read_toml
from processing.errors import SistqcError

MAX_BYTES = 250_000


def load_site(path: Path | str) -> Site:
    """Read and check a site file. Paths in it are taken from the folder that holds it."""
    path = Path(path)
    if not path.exists():
        raise SistqcError(f"{path}: no such site file; write one with `sistqc init`")
    content = read_toml(path, MAX_BYTES)
    try:
        site = Site.model_validate(content, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise SistqcError(f"{path}: {describe_invalid(error, Site)}") from None
    except RuntimeError:  # from expanding ~name
        raise SistqcError(f"{path}: a path begins with ~ and an unknown user; write it in full") from None
    for key, written, taken in _leaves("", content, site):
        if isinstance(written, bool) and not isinstance(taken, bool):
            raise SistqcError(f"{path}: {key}: must be a number, not {str(written).lower()}")
        if isinstance(taken, Path) and (fault := _path_fault(written)):
            raise SistqcError(f"{path}: {key}: {written!r:.80} {fault}")
    return site


def _leaves(key: str, written: Any, taken: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each value as the file has it, beside what the model made of it."""
    if isinstance(written, dict):
        for name, value in written.items():
            yield from _leaves(f"{key}.{name}".lstrip("."), value, getattr(taken, name))
    elif isinstance(written, list):
        for i, value in enumerate(written):
            yield from _leaves(f"{key}[{i + 1}]", value, taken[i])
    else:
        yield key, written, taken


def _path_fault(written: str) -> str | None:
    # Between double quotes, TOML reads the \n of "data\new.db" as a line break.
    if re.search(r"[\\\x00-\x1f]", written):
        return "has a backslash or a control character; write paths with forward slashes"
    if written != written.strip() or not written:
        return "is empty or has a space at one end; correct the name"
    return None


def describe_invalid(error: ValidationError, model: type[BaseModel]) -> str:
    """The first fault as `key: cause`. A misspelled key goes first, since it explains a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place = fault["loc"]
    key = "".join(
        f"[{part + 1}]" if isinstance(part, int) else f".{repr(part)[1:-1]:.60}" for part in place
    ).lstrip(".")
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, place[:-1])
        close = difflib.get_close_matches(str(place[-1]).lower(), known, n=1)
        cause = "unknown key; " + (f"did you mean `{close[0]}`?" if close else f"use {', '.join(known)}")
    elif fault["type"] == "missing":
        cause = "this key is missing; add it"
    elif fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
    else:
        cause = f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r:.60}"
    return f"{key}: {cause}" if key else cause


def _keys_at(model: Any, place: tuple[int | str, ...]) -> list[str]:
    for part in place:
        if isinstance(part, str):
            annotation = model.model_fields[part].annotation
            model = next(iter(get_args(annotation)), annotation)
    return list(model.model_fields)
