"""Commands that check and convert a well's deviation survey and its logs."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import AsJson, OutFile, PlotFile, counted, report
from api.cli.files import save_rows

commands = typer.Typer()
well = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(
    well,
    name="well",
    help="Read a well's deviation survey or its logs.\n\nExample: sistqc well log sonic.las --out log.csv",
)
PATH_COLUMNS = (
    "measured_depth_m",
    "inclination_deg",
    "azimuth_deg",
    "vertical_depth_m",
    "x",
    "y",
    "elevation",
)
LOG_COLUMNS = ("depth_m", "vp_m_per_s", "vs_m_per_s", "density_kg_per_m3")


@well.command("path")
def well_path(
    deviation: Annotated[
        Path, typer.Argument(metavar="DEVIATION", help="A table of measured depth, inclination and azimuth.")
    ],
    out: OutFile,
    head: Annotated[
        tuple[float, float, float], typer.Option(metavar="X Y ELEVATION", help="The wellhead, in metres.")
    ] = (0.0, 0.0, 0.0),
    unit: Annotated[
        str | None, typer.Option(metavar="m|ft", help="The unit of depths whose heading names none.")
    ] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Write the position of each station of a deviation survey, by minimum curvature.

    Example: sistqc well path deviation.csv --head 355200 5817800 35 --out path.csv --plot path.png
    """
    import numpy as np

    from acquisition.wells import read_deviation
    from processing.geometry import Well

    if not np.isfinite(head).all():
        raise typer.BadParameter("--head needs three finite numbers")
    borehole = Well(head, read_deviation(deviation, unit))
    stations = np.array(borehole.stations)
    positions = borehole.positions(stations[:, 0])
    rows = np.column_stack(
        [stations[:, 0], np.degrees(stations[:, 1:]), head[2] - positions[:, 2], positions]
    )
    if plot:
        from api.figures.wells import draw_path

        draw_path(borehole, plot)
    save_rows(out, PATH_COLUMNS, rows.round(6).tolist())
    length, depth, aside = rows[-1, 0], rows[-1, 3], np.linalg.norm(positions[-1, :2] - head[:2])
    report(
        as_json,
        f"{counted(len(rows), 'station')} over {length:,.2f} m. The last lies {depth:,.2f} m below the head "
        f"and {aside:,.2f} m aside; written to {out}",
        out=out,
        stations=len(rows),
        measured_depth_m=length,
        vertical_depth_m=depth,
        departure_m=aside,
    )


@well.command("log")
def well_log(
    source: Annotated[Path, typer.Argument(metavar="LAS", help="A log, as LAS or as a table.")],
    out: OutFile,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Write a log's P and S velocities and its density in SI units, from the top down.

    Example: sistqc well log sonic.las --out log.csv --plot log.png
    """
    import numpy as np

    from acquisition.wells import read_log

    log = read_log(source)
    if plot:
        from api.figures.wells import draw_log

        draw_log(log, plot)
    rows = np.column_stack([log.depth_m, log.vp, log.vs, log.density]).round(4).tolist()
    save_rows(out, LOG_COLUMNS, rows)
    lines, curves = [f"{counted(len(rows), 'depth')} written to {out}"], {}
    for name, values in log.curves.items():
        depths, median = log.depth_m[np.isfinite(values)], np.nanmedian(values)
        curves[name] = {"samples": len(depths), "top_m": depths[0], "bottom_m": depths[-1]}
        unit = "kg/m3" if name == "density" else "m/s"
        lines.append(f"{name}: {depths[0]:,.1f} to {depths[-1]:,.1f} m, median {median:,.0f} {unit}")
    warnings = [] if "vp" in curves else [f"{source} has no sonic curve (DT or VP), and so no P velocity"]
    lines += [f"Warning: {text}" for text in warnings]
    report(as_json, "\n".join(lines), out=out, samples=len(rows), curves=curves, warnings=warnings)
