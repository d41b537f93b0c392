"""What the fluids are like at depth, and what gas does to a rock's velocities."""

from dataclasses import asdict
from typing import Annotated

import typer

from api.cli.common import AsJson, PlotFile, option, report
from api.cli.rock.options import RockOptions, Saturation, grouped

commands = typer.Typer()
CURVE_SATURATIONS = (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1)


@commands.command()
def fluids(
    pressure: Annotated[float, option("PA", "The pore pressure.")],
    temperature: Annotated[float, option("CELSIUS", "The temperature.")],
    salinity: Annotated[float, option("FRACTION", "NaCl in the brine, by mass.")] = 0.0,
    methane: Annotated[float, option("FRACTION", "Methane in the CO2, by moles.")] = 0.0,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Give the bulk modulus, density and viscosity of brine and CO2 in the reservoir.

    Example: sistqc rock fluids --pressure 15e6 --temperature 57 --salinity 0.00075 --methane 0.2
    """
    from processing.rock.fluids import brine, gas

    found = {"brine": brine(pressure, temperature, salinity), "gas": gas(pressure, temperature, methane)}
    if plot:
        from api.figures.rock import draw_fluids

        draw_fluids(pressure, temperature, salinity, methane, plot)
    lines = [
        f"{name.capitalize()}: {fluid.modulus / 1e9:.4g} GPa, {fluid.density:.4g} kg/m3, {fluid.viscosity:.3g} Pa s"
        for name, fluid in found.items()
    ]
    summary = {
        f"{name}_{key}": value for name, fluid in found.items() for key, value in asdict(fluid).items()
    }
    report(as_json, "\n".join(lines), **summary)


@commands.command()
@grouped
def substitute(
    rock: RockOptions, saturation: Saturation, plot: PlotFile = None, as_json: AsJson = False
) -> None:
    """Give the velocities and density of a brine-filled rock once gas has entered it (Gassmann).

    Example: sistqc rock substitute --vp 3375 --vs 1801 --density 2219 --porosity 0.26 --mineral-modulus 35e9
    --pressure 15e6 --temperature 57 --salinity 0.00075 --saturation 0.3 --plot curve.png
    """
    reservoir = rock.reservoir()
    mixed, patchy = reservoir.substitute(saturation), reservoir.substitute(saturation, patchy=True)
    changes = [reservoir.change_percent(saturation, bound) for bound in (False, True)]
    curve = {
        "saturation": CURVE_SATURATIONS,
        "vp": reservoir.substitute(CURVE_SATURATIONS).vp,
        "vp_patchy": reservoir.substitute(CURVE_SATURATIONS, patchy=True).vp,
    }
    if plot:
        from api.figures.rock import draw_substitution

        draw_substitution(reservoir, saturation, plot)
    lines = [
        f"With a gas saturation of {saturation:g}: vp {mixed.vp:.0f} m/s ({changes[0]:+.1f} %), "
        f"vs {mixed.vs:.0f} m/s, density {mixed.density:.0f} kg/m3",
        f"If the gas lies in large patches, vp is {patchy.vp:.0f} m/s ({changes[1]:+.1f} %)",
        "saturation  uniform   patchy",
        *("{:10.2f} {:8.0f} {:8.0f}".format(*row) for row in zip(*curve.values(), strict=True)),
    ]
    report(
        as_json,
        "\n".join(lines),
        **mixed._asdict(),
        saturation=saturation,
        change_percent=changes[0],
        vp_patchy=patchy.vp,
        change_patchy_percent=changes[1],
        dry_modulus=reservoir.dry_modulus,
        shear_modulus=reservoir.shear_modulus,
        reservoir=asdict(reservoir),
        curve=curve,
    )
