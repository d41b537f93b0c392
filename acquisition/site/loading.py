"""Reading a site file, with errors that name the key."""

import difflib
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from acquisition.site.model import Site
from processing.errors import SistqcError


def load_site(path: Path | str) -> Site:
    """Read and check a site file. Paths in it are taken from the folder that holds it."""
    path = Path(path)
    try:
        content = tomllib.loads(path.read_text("utf-8-sig"))
    except FileNotFoundError:
        raise SistqcError(f"{path}: no such site file; write one with `sistqc init`") from None
    except tomllib.TOMLDecodeError as error:
        raise SistqcError(f"{path}: not valid TOML: {error}") from None
    try:
        return Site.model_validate(content, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise SistqcError(f"{path}: {describe_invalid(error, Site)}") from None


def describe_invalid(error: ValidationError, model: type[BaseModel]) -> str:
    """The first fault as `key: cause`. A misspelled key goes first, since it explains a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place = fault["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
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
