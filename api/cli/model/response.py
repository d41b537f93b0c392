"""What would a layer of CO2 change?"""

from dataclasses import asdict
from typing import Annotated

import typer

from api.cli.common import AsJson, PlotFile, report
from api.cli.model import reservoirs as given

commands = typer.Typer()
BY_ANGLE = (
    "angles_deg",
    "baseline_amplitude",
    "monitor_amplitude",
    "difference_amplitude",
    "amplitude_change_percent",
    "nrms_percent",
    "time_shift_s",
    "apparent_shift_s",
)


@commands.command()
def response(
    model: given.Model,
    slow: given.Slowing,
    thickness: given.Thickness = None,
    depth: given.Depth = None,
    lighten: given.Lightening = 0.0,
    frequency: given.Frequency = given.FREQUENCY_HZ,
    max_angle: Annotated[
        float, typer.Option(min=1, max=89, metavar="DEGREES", help="The widest angle.")
    ] = 40,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """What would a layer of CO2 change? Its amplitude and time shift against angle, and the resolution.

    Example: sistqc model response ketzin --thickness 5 --slow 15 --plot response.png
    """
    import numpy as np

    from processing.feasibility import Plume, fresnel_width, respond, tuning_thickness

    reservoir, own = given.read_reservoir(model, depth)
    if (thickness := own if thickness is None else thickness) is None:
        raise typer.BadParameter("give the thickness of the CO2 with --thickness")
    plume = Plume(thickness, slow, lighten)
    result = respond(reservoir, plume, frequency, np.append(np.arange(0, max_angle), max_angle))
    tuning = tuning_thickness(float(reservoir.flooded(slow, lighten).vp), frequency)
    width = fresnel_width(reservoir.top_m, float(reservoir.sand.vp), frequency)
    if plot:
        from api.figures.feasibility import draw_response

        draw_response(result, reservoir, plume, frequency, plot)
    columns = {name: getattr(result, name) for name in BY_ANGLE}
    lines = [
        given.describe(reservoir, plume, frequency),
        f"{thickness:g} m of CO2; tuning thickness {tuning:.3g} m, Fresnel zone {width:,.0f} m wide",
        "angle   before    after  difference    change     NRMS  delay below  apparent shift",
    ]
    forms = "{:.0f}", "{:.4f}", "{:.4f}", "{:.4f}", "{:+.0f} %", "{:.0f} %", "{:.3f} ms", "{:+.2f} ms"
    for row in (np.array(list(columns.values())).T * [1, 1, 1, 1, 1, 1, 1e3, 1e3])[::10]:
        cells = zip(row, forms, (5, 9, 9, 12, 10, 9, 13, 16), strict=True)
        lines.append("".join(given.shown(value, form).rjust(size) for value, form, size in cells))
    report(
        as_json,
        "\n".join(lines),
        **asdict(plume),
        tuning_thickness_m=tuning,
        fresnel_width_m=width,
        ray_shift_s=result.ray_shift_s,
        **columns,
    )
