"""Commands that read a survey: its traces, its picks, and its dashboard."""

from typing import Annotated

import typer

from api.cli.common import (
    DEFAULT_PORT,
    AsJson,
    OutFile,
    PlotFile,
    Port,
    SurveyFile,
    announce_url,
    counted,
    current_survey,
    progress,
    report,
    tell,
)
from processing.errors import SistqcError

commands = typer.Typer()

Everything = Annotated[
    bool, typer.Option("--all", help="Include rejected records and the members of stacks.")
]


@commands.command()
def export(
    survey_path: SurveyFile, out: OutFile, everything: Everything = False, as_json: AsJson = False
) -> None:
    """Write the decoded traces as SEG-Y, by record and channel, without the pilot.

    Example: sistqc export survey.db --out decoded.sgy
    """
    from acquisition.exporting import decoded_shots, used_records
    from acquisition.formats import write_segy
    from acquisition.output import replacing

    with current_survey(survey_path) as survey:
        records = used_records(survey, everything)
        for row in records:
            if row["failure"]:
                tell(f"Record {row['record']} is left out: {row['failure']}")
        records = [row for row in records if not row["failure"]]
        if not records:
            raise SistqcError(f"{survey_path}: there are no records to export; record or import some first")
        with replacing(out) as partial, progress("Exporting", len(records)) as step:
            traces = write_segy(partial, (step() or shot for shot in decoded_shots(survey, records)))
    report(
        as_json, f"Wrote {counted(traces, 'trace')} to {out}", out=out, records=len(records), traces=traces
    )


@commands.command()
def picks(
    survey_path: SurveyFile,
    out: OutFile,
    everything: Everything = False,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Write the first breaks as a table, a row for each trace.

    Example: sistqc picks survey.db --out picks.csv
    """
    from acquisition.csv_output import write_csv
    from acquisition.exporting import PICK_COLUMNS, trace_rows

    with current_survey(survey_path) as survey:
        rows = trace_rows(survey, PICK_COLUMNS, everything)
    write_csv(out, PICK_COLUMNS, rows)
    if plot:
        from api.figures.picks import draw_picks

        draw_picks(rows, plot)
    picked = sum(row["time_s"] is not None for row in rows)
    report(
        as_json,
        f"Wrote {counted(len(rows), 'trace')}, {picked:,} with picks, to {out}",
        out=out,
        traces=len(rows),
        picks=picked,
    )


@commands.command()
def view(survey_path: SurveyFile, port: Port = DEFAULT_PORT, as_json: AsJson = False) -> None:
    """Serve the dashboard for a survey, with no devices.

    Example: sistqc view survey.db --port 8341
    """
    from api.daemon.viewer import view_survey

    records = view_survey(survey_path, port, lambda url: announce_url(as_json, url))
    report(as_json, "Stopped", survey=survey_path, records=records)
