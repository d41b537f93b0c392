"""What a sonic log looks like to a seismic wave."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.common import AsJson, OutFile, PlotFile, counted, option, report
from api.cli.files import naming, save_rows
from api.cli.rock.options import Number
from api.cli.wells import LOG_COLUMNS

commands = typer.Typer()
COLUMNS = (*LOG_COLUMNS, "epsilon", "delta", "gamma")
WINDOWS_A_WAVELENGTH = 3  # Liner and Fei 2006


@commands.command()
def upscale(
    source: Annotated[Path, typer.Argument(metavar="LAS", help="A log, as LAS or as a table.")],
    out: OutFile,
    frequency: Annotated[Number, option("HZ", "Average over a third of the slow rock's wavelength.")] = None,
    window: Annotated[Number, option("M", "Or average over this length.")] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Upscale a log to a seismic wavelength by Backus averaging, with the anisotropy of its layering.

    Example: sistqc rock upscale sonic.las --frequency 50 --out upscaled.csv --plot upscaled.png
    """
    import numpy as np

    from acquisition.wells import read_log
    from processing.rock.checks import check
    from processing.rock.upscaling import backus

    if (frequency is None) == (window is None):
        raise typer.BadParameter("give either --frequency or --window")
    log = read_log(source)
    if frequency is not None and "vp" in log.curves:
        check("frequency", frequency)
        window = float(np.nanpercentile(log.vp, 5)) / frequency / WINDOWS_A_WAVELENGTH
    with naming(source):
        result = backus(log, window or 0.0)
    if plot:
        from api.figures.rock import draw_upscaled

        draw_upscaled(log, result, plot)
    long = result.log
    curves = [long.depth_m, long.vp, long.vs, long.density, result.epsilon, result.delta, result.gamma]
    save_rows(out, COLUMNS, np.column_stack(curves).round(5).tolist())
    delay_s = float(np.nansum(np.gradient(log.depth_m) * (1 / long.vp - 1 / log.vp)))
    lines = [
        f"Averaged {counted(len(log.depth_m), 'depth')} over {window:.3g} m; written to {out}",
        f"A long wave crosses the log {1e3 * delay_s:.2f} ms later than the sonic times add up to",
    ]
    lacks = {
        "density": "density, which is taken as constant",
        "vs": "S velocity, so its anisotropy is unknown",
    }
    warnings = [f"{source} has no {text}" for name, text in lacks.items() if name not in log.curves]
    lines += [f"Warning: {text}" for text in warnings]
    report(
        as_json,
        "\n".join(lines),
        out=out,
        samples=len(log.depth_m),
        window_m=window,
        delay_s=delay_s,
        warnings=warnings,
    )
