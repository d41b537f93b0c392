"""Commands that keep a survey safe: checking it, and copying it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from api.cli.common import AsJson, SurveyFile, counted, progress, report, tell

commands = typer.Typer()

MOST_TOLD = 20


@commands.command()
def verify(survey_path: SurveyFile, as_json: AsJson = False) -> None:
    """Check every checksum, and that no raw data is missing. Safe while recording.

    Example: sistqc verify line1.db
    """
    _check(survey_path, as_json, survey=survey_path)


@commands.command()
def backup(
    survey_path: SurveyFile,
    copy: Annotated[Path, typer.Argument(metavar="COPY", help="The new file. It must not exist.")],
    as_json: AsJson = False,
) -> None:
    """Copy a survey to one file, and verify the copy. Safe while recording.

    Example: sistqc backup line1.db /media/stick/line1-monday.db
    """
    from acquisition.store.backup import backup_survey

    with progress("Copying", _count_blocks(survey_path)) as step:
        backup_survey(survey_path, copy, step)
    _check(copy, as_json, survey=survey_path, copy=copy, size_bytes=copy.stat().st_size)


def _count_blocks(path: Path) -> int | None:
    import sqlite3

    from acquisition.store import open_survey

    with open_survey(path) as survey:
        try:
            return int(survey.value("SELECT count(*) FROM blocks"))
        except sqlite3.DatabaseError:  # the check itself will say what is damaged
            return None


def _check(path: Path, as_json: bool, **summary: Any) -> None:
    from acquisition.store import open_survey
    from acquisition.store.verify import verify_survey

    with progress("Verifying", _count_blocks(path)) as step, open_survey(path) as survey:
        result = verify_survey(survey, step)
    for problem in result.problems[:MOST_TOLD]:
        tell(f"sistqc: {path}: {problem}")
    text = f"{path} is sound: {counted(result.records, 'record')}, {counted(result.blocks, 'raw block')}"
    if result.problems:
        text = f"{path} is damaged: {counted(len(result.problems), 'problem')}; use an earlier backup"
    report(as_json, text, **summary, **vars(result))
    if result.problems:
        raise typer.Exit(1)
