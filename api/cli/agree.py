"""The command that keeps the picks on which several surveys agree."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import AsJson, OutFile, PairingDistance, counted, report
from api.cli.files import finish_if_survey, save_rows
from processing.errors import SistqcError

commands = typer.Typer()


@commands.command()
def agree(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="SURVEY_OR_PICKS...", help="Two or more; the first one's picks are kept."),
    ],
    tolerance: Annotated[
        float, typer.Option(min=0, metavar="S", help="How far times may differ, in seconds.")
    ],
    out: OutFile,
    distance: PairingDistance = None,
    as_json: AsJson = False,
) -> None:
    """Keep the picks that agree with those of every other survey at the same place.

    Example: sistqc agree baseline.db repeat1.db repeat2.csv --tolerance 0.00025 --out steady.csv
    """
    import numpy as np

    from acquisition.picks import read_travel_times
    from acquisition.store.records import POSITION_COLUMNS
    from processing.repeatability import agreement
    from processing.travel_times import TravelTimes

    def read(path: Path) -> TravelTimes:
        finish_if_survey(path)
        if not len(picks := read_travel_times(path)):
            raise SistqcError(f"{path}: it has no pick with both its positions; give it geometry first")
        return picks

    if len(paths) < 2:
        raise typer.BadParameter("give at least two surveys or pick tables")
    first = read(paths[0])
    paired, agreed = np.ones((2, len(first)), bool)
    for path in paths[1:]:
        has_partner, agrees = agreement(first, read(path), tolerance, distance)
        if not has_partner.any():
            raise SistqcError(
                f"{path}: no pick lies at a place of {paths[0]}; "
                "check that both have the same coordinates, or raise --distance"
            )
        paired, agreed = paired & has_partner, agreed & agrees
    columns = (*POSITION_COLUMNS, "time_s", "error_s")
    table = np.c_[first.sources, first.receivers, first.times_s, first.errors_s][agreed]
    save_rows(out, columns, table.tolist())
    counts = {
        "kept": len(table),
        "disagreeing": int((paired & ~agreed).sum()),
        "unpaired": int((~paired).sum()),
    }
    text = (
        f"Kept {len(table):,} of {counted(len(first), 'pick')} in {out}: {counts['disagreeing']:,} differ by more "
        f"than {1e3 * tolerance:g} ms, and {counts['unpaired']:,} lack a partner"
    )
    report(as_json, text, out=out, picks=len(first), **counts)
