"""The command that turns first breaks into a velocity model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli.common import AsJson, OutFile, PlotFile, counted, progress, report, tell
from api.cli.files import current_survey, naming, save_arrays, save_rows

if TYPE_CHECKING:
    from processing.logs import WellLog
    from processing.tomography import Tomogram
    from processing.travel_times import TravelTimes

commands = typer.Typer()
POSITIONS = [f"{side}_{axis}" for side in ("source", "receiver") for axis in ("x", "y", "elevation")]
RESIDUAL_COLUMNS = (
    *POSITIONS,
    "time_s",
    "error_s",
    "residual_s",
    "source_static_s",
    "receiver_static_s",
    "blunder",
)


@commands.command()
def tomo(
    source: Annotated[
        Path, typer.Argument(metavar="SURVEY_OR_PICKS", help="A survey, or picks as CSV or .sgt.")
    ],
    out: OutFile,
    error: Annotated[
        float | None, typer.Option(metavar="S", help="One error for all picks, in seconds.")
    ] = None,
    cell: Annotated[float | None, typer.Option(metavar="M", help="The size of a cell.")] = None,
    horizontal_smoothing: Annotated[
        float | None, typer.Option(metavar="M", help="Default: the median ray's length.")
    ] = None,
    vertical_smoothing: Annotated[
        float | None, typer.Option(metavar="M", help="Default: a fifth of that ray.")
    ] = None,
    min_velocity: Annotated[float | None, typer.Option(metavar="V", help="A bound, in m/s.")] = None,
    max_velocity: Annotated[float | None, typer.Option(metavar="V", help="A bound, in m/s.")] = None,
    sharp: Annotated[bool, typer.Option("--sharp", help="Keep sharp boundaries.")] = False,
    anisotropy: Annotated[
        bool, typer.Option("--anisotropy", help="Solve for horizontal over vertical velocity.")
    ] = False,
    statics: Annotated[
        bool | None,
        typer.Option(
            "--statics/--no-statics", help="Solve for a delay at each sensor. Default: in 3D refraction."
        ),
    ] = None,
    fresnel: Annotated[
        float | None, typer.Option(metavar="HZ", help="Use Fresnel volumes instead of rays.")
    ] = None,
    log: Annotated[
        list[Path] | None, typer.Option(metavar="LAS", help="Start from a sonic log; may be repeated.")
    ] = None,
    wellhead_elevation: Annotated[
        float, typer.Option(metavar="M", help="Where the logs' depths begin.")
    ] = 0.0,
    iterations: Annotated[int, typer.Option(metavar="N", help="The most steps to take.")] = 20,
    test_board: Annotated[
        bool, typer.Option("--checkerboard", help="Test what the rays can resolve.")
    ] = False,
    vtk: Annotated[Path | None, typer.Option(metavar="F.vtk", help="Write the model for ParaView.")] = None,
    residuals: Annotated[
        Path | None, typer.Option(metavar="F.csv", help="Write each pick's residual and statics.")
    ] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Invert first breaks for velocity: crosshole, refraction or VSP, on a section or in 3D.

    Example: sistqc tomo survey.db --out model.npz --plot model.png
    """

    from acquisition.output import replacing
    from acquisition.vtk import write_vtk
    from processing.tomography import TomographyOptions, checkerboard, invert

    options = TomographyOptions(
        error_s=error,
        cell_m=cell,
        horizontal_smoothing_m=horizontal_smoothing,
        vertical_smoothing_m=vertical_smoothing,
        min_velocity=min_velocity,
        max_velocity=max_velocity,
        sharp=sharp,
        anisotropy=anisotropy,
        statics=statics,
        fresnel_hz=fresnel,
        logs=_read_logs(log) if log else (),
        wellhead_elevation=wellhead_elevation,
        max_iterations=iterations,
    )
    picks = _read_picks(source)
    with replacing(out) as partial:
        with naming(source), progress("Inverting", None) as step:
            found = invert(picks, options, on_step=step)
            board = checkerboard(found, picks, options) if test_board else None
        arrays: dict[str, Any] = found.arrays()
        if board:
            arrays |= {
                "checkerboard_true_percent": board.true_percent,
                "checkerboard_found_percent": board.found_percent,
            }
        save_arrays(partial, arrays)
        if plot:
            from api.figures.tomogram import draw_tomogram

            draw_tomogram(found, picks, plot, board)
        if vtk:
            write_vtk(vtk, arrays)
        if residuals:
            _write_residuals(residuals, found, picks)
    _report(found, out, board.correlation if board else None, as_json)


def _read_logs(paths: list[Path]) -> tuple["WellLog", ...]:
    from acquisition.wells import read_log

    return tuple(read_log(path) for path in paths)


def _read_picks(path: Path) -> "TravelTimes":
    from acquisition.picks.reading import read_travel_times, survey_travel_times
    from acquisition.store.survey import is_database

    if not is_database(path):
        return read_travel_times(path)
    with current_survey(path) as survey:
        return survey_travel_times(survey)


def _write_residuals(path: Path, found: "Tomogram", picks: "TravelTimes") -> None:
    import numpy as np

    table = np.c_[
        picks.sources,
        picks.receivers,
        picks.times_s,
        found.errors_s,
        found.residuals_s,
        found.statics_s,
        found.blunders,
    ]
    save_rows(path, RESIDUAL_COLUMNS, table.tolist())


def _report(found: "Tomogram", out: Path, correlation: float | None, as_json: bool) -> None:
    import numpy as np

    for warning in found.warnings:
        tell(warning)
    velocities, blunders = 1 / found.slowness[found.coverage > 0], int(found.blunders.sum())
    lines = [
        f"Fitted {counted(found.picks, 'pick')} to {1e3 * found.rms_s:.3g} ms rms; "
        f"chi-squared is {found.chi2:.2f}, leaving out {counted(blunders, 'blunder')}",
        f"Wrote {' x '.join(map(str, found.grid.shape))} cells "
        f"of {velocities.min():,.0f} to {velocities.max():,.0f} m/s to {out}",
    ]
    if found.anisotropy != 1:
        lines.append(f"These are horizontal velocities, {found.anisotropy:.3f} times the vertical")
    if found.delay_s:
        lines.append(f"The statics have a common delay of {1e3 * found.delay_s:.3g} ms")
    if correlation is not None:
        lines.append(f"The checkerboard is found with a correlation of {correlation:.2f}")
    report(
        as_json,
        "\n".join(lines),
        out=out,
        layout=found.domain.kind,
        shape=found.grid.shape,
        cell_m=found.grid.spacing,
        picks=found.picks,
        blunders=blunders,
        chi2=found.chi2,
        rms_s=found.rms_s,
        error_s=np.nanmedian(found.errors_s),
        anisotropy=found.anisotropy,
        delay_s=found.delay_s,
        checkerboard_correlation=correlation,
        warnings=found.warnings,
    )
