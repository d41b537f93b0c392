"""After a repeat survey, or in rehearsal: which layers of CO2 explain what was measured?"""

from typing import Annotated

import typer

from api.cli.common import AsJson, PlotFile, report
from api.cli.model import reservoirs as given

commands = typer.Typer()


@commands.command()
def thickness(
    model: given.Model,
    amplitude: Annotated[
        tuple[float, float],
        typer.Option(metavar="PERCENT ERROR", help="The change in the RMS of the reservoir's reflection."),
    ],
    shift: Annotated[
        tuple[float, float], typer.Option(metavar="S ERROR", help="The delay of a deeper reflection.")
    ],
    depth: given.Depth = None,
    slow: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LEAST MOST", help="The drop in vp that rock physics allows, in per cent."),
    ] = None,
    lighten: given.Lightening = 0.0,
    frequency: given.Frequency = given.FREQUENCY_HZ,
    angle: given.Angle = 0.0,
    confidence: Annotated[float, typer.Option(metavar="PERCENT", help="That of the region.")] = 90.0,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Could the thickness be told? Search for the layers that fit an amplitude change and a time shift.

    Example: sistqc model thickness ketzin --amplitude 170 20 --shift 0.0006 0.0002 --plot thickness.png
    """
    from processing.feasibility import Observation, search

    reservoir, _ = given.read_reservoir(model, depth)
    found = search(reservoir, Observation(*amplitude, *shift), frequency, angle, slow, lighten, confidence)
    best, slowing = found.best
    change = 0 - slowing / 100 * float(reservoir.sand.vp)
    thicknesses, slowings = found.span(found.thicknesses_m), found.span(found.slowings_percent[:, None])
    products = found.span(found.thicknesses_m * found.slowings_percent[:, None])
    fits, at_edge = bool(found.region.any()), bool(found.region[-1].any() or found.region[:, -1].any())
    if plot:
        from api.figures.feasibility import draw_search

        draw_search(found, confidence, plot)
    lines = [
        f"Best fit: {best:.3g} m of CO2, vp {slowing:.3g} % lower ({change:.0f} m/s); chi2 {found.chi2.min():.2f}"
    ]
    if fits:
        lines.append(
            f"With {confidence:g} % confidence: {thicknesses[0]:.3g} to {thicknesses[1]:.3g} m, "
            f"{slowings[0]:.3g} to {slowings[1]:.3g} % lower, and their product {products[0]:.0f} to {products[1]:.0f} m %"
        )
    else:
        lines.append("No layer fits within the errors; check the signs, the errors and the model")
    if (thickest := found.thicknesses_m[-1]) < reservoir.thickness_m:
        lines.append(f"Only thin layers were tried: up to {thickest:.3g} m, which is two wavelengths")
    if fits and not products[0]:
        lines.append("The data also fit a reservoir that is not slowed at all")
    elif at_edge and not slow:
        lines.append(
            "The region reaches the edge of the search; bound the drop in vp with --slow to narrow it"
        )
    summary = {
        "thickness_m": best,
        "slowing_percent": slowing,
        "velocity_change": change,
        "chi2": found.chi2.min(),
        "thickness_range_m": thicknesses,
        "slowing_range_percent": slowings,
        "product_range_m_percent": products,
    }
    report(as_json, "\n".join(lines), fits=fits, at_edge=at_edge, **summary)
