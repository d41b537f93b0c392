"""Which survey this one repeats."""

from pathlib import Path

from acquisition.store.log import write_log
from acquisition.store.opening import open_survey
from acquisition.store.records import mark_stale
from acquisition.store.survey import Survey
from processing.errors import SistqcError


def baseline_path(survey: Survey) -> Path | None:
    """Where the baseline was set or, if the two files have been moved together, beside this survey."""
    if not (known := survey.get_meta("baseline")):
        return None
    path = Path(known["path"])
    return path if path.exists() else survey.path.with_name(path.name)


def set_baseline(survey: Survey, path: Path) -> None:
    """Compare every record with this survey from now on, those already there included."""
    with open_survey(path) as baseline:
        wanted = {"path": str(path.resolve()), "id": baseline.get_meta("id")}
    if path.resolve() == survey.path.resolve():
        raise SistqcError(f"{path}: a survey cannot be its own baseline; name the earlier one")
    with survey.transaction():
        if wanted == (before := survey.get_meta("baseline")):
            return
        survey.set_meta("baseline", wanted)
        if not before or before["id"] != wanted["id"]:
            mark_stale(survey, survey.column("SELECT id FROM records"))
            write_log(survey, "action", f"Baseline: {path.name}")
