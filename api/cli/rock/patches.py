"""Which bound holds at a survey's frequency, and how much the gas attenuates."""

from dataclasses import asdict
from typing import Annotated

import typer

from api.cli.common import AsJson, PlotFile, option, report
from api.cli.rock.options import FlowOptions, RockFile, RockOptions, Saturation, grouped

commands = typer.Typer()


@commands.command()
@grouped
def dispersion(
    rock: RockOptions,
    waves: FlowOptions,
    saturation: Saturation,
    patch_size: Annotated[float, option("M", "The patches' correlation length; for layers, twice theirs.")],
    config: RockFile = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Give the P velocity and attenuation at a frequency, for gas in random layers and in 3D patches.

    Example: sistqc rock dispersion --config site.toml --saturation 0.2 --patch-size 0.03 --permeability 1e-13
    --frequency 1000 --plot dispersion.png
    """
    from processing.rock.patches import GEOMETRIES, patchy_wave

    reservoir, flow = rock.reservoir(config), waves.flow(rock)
    uniform, patchy = (reservoir.substitute(saturation, bound).vp for bound in (False, True))
    lines, found = [f"The bounds of vp are {uniform:.0f} m/s (uniform) and {patchy:.0f} m/s (patchy)"], {}
    for name, layered in GEOMETRIES.items():
        wave = patchy_wave(reservoir, flow, saturation, waves.frequency, patch_size, layered)
        way = (wave.vp - uniform) / (patchy - uniform) if patchy - uniform > 1e-6 else 0.0
        found[name] = wave._asdict() | {"towards_patchy_percent": 100 * way}
        lines.append(
            f"In {name}: {wave.vp:.0f} m/s at {waves.frequency:g} Hz, {100 * way:.0f} % of the way to patchy; "
            f"1/Q is {wave.inverse_q:.2g}"
            + (f"; the dynamic permeability is {wave.permeability:.3g} m2" if flow.lenses else "")
        )
    if plot:
        from api.figures.rock_patches import draw_dispersion

        draw_dispersion(reservoir, flow, saturation, waves.frequency, patch_size, plot)
    report(as_json, "\n".join(lines), vp_uniform=uniform, vp_patchy=patchy, **found, flow=asdict(flow))
