"""Before a repeat survey: what would the CO2 change, and would that be seen?"""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.common import AsJson, BaselineFile, PlotFile, counted, current_survey, report
from api.cli.model import reservoirs as given

if TYPE_CHECKING:
    from qc.noise_level import NoiseLevel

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
    result = respond(reservoir, plume, frequency, np.append(np.arange(0, np.fmin(max_angle, 89)), max_angle))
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


@commands.command("detect")
def detectability(
    model: given.Model,
    slow: given.Slowing,
    survey: Annotated[Path | None, typer.Option(metavar="F", help="Take the noise from this survey.")] = None,
    baseline: BaselineFile = None,
    nrms: Annotated[float | None, typer.Option(metavar="PERCENT", help="The NRMS with no CO2.")] = None,
    thickness: given.Thickness = None,
    depth: given.Depth = None,
    lighten: given.Lightening = 0.0,
    frequency: Annotated[
        float | None, typer.Option(metavar="HZ", help="Default: the survey's, or 50.")
    ] = None,
    angle: given.Angle = 0.0,
    fold: Annotated[int, typer.Option(metavar="N", help="How many of the survey's traces are stacked.")] = 1,
    loss_db: Annotated[
        float | None, typer.Option(metavar="DB", help="From the first arrival to a perfect reflection.")
    ] = None,
    surface: Annotated[float | None, typer.Option(metavar="M", help="The elevation of depth 0.")] = None,
    threshold: Annotated[float, typer.Option(metavar="N", help="RMS(signal + noise) / RMS(noise).")] = 2.0,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Is the repeat worth shooting? The thinnest layer of CO2 that would stand out of the noise.

    Example: sistqc model detect ketzin --slow 15 --survey baseline.db --thickness 5 --plot detect.png
    """
    from processing.feasibility import Noise, Plume, detect
    from qc.noise_level import measure_noise

    if not survey and nrms is None:
        raise typer.BadParameter("give the noise with --survey, --nrms or both")
    if not survey and (baseline or fold != 1 or loss_db is not None or surface is not None):
        raise typer.BadParameter("--baseline, --fold, --loss-db and --surface describe a --survey; give one")
    reservoir, own = given.read_reservoir(model, depth)
    thickness = own if thickness is None else thickness
    plume, level = Plume(thickness or 0.0, slow, lighten), None
    if survey:
        with current_survey(survey, baseline) as recorded:
            level = measure_noise(recorded, reservoir.top_m, surface, loss_db)
        noise = replace(
            level.noise, fold=fold, nrms_percent=level.noise.nrms_percent if nrms is None else nrms
        )
    else:
        noise = Noise(nrms or 0.0)
    if frequency is None:
        frequency = level.frequency_hz if level else given.FREQUENCY_HZ
    found = detect(reservoir, plume, noise, frequency, angle, threshold)
    thinnest, below = found.thinnest(found.reflection), found.thinnest(found.transmission)
    if plot:
        from api.figures.feasibility import draw_detection

        draw_detection(found, thickness, plot)
    lines = [given.describe(reservoir, plume, frequency)]
    lines += _describe_noise(level, nrms, fold) if level else [f"Noise: a stated NRMS of {nrms:g} %"]
    for how, value in (("in the reflection", thinnest), ("in the first arrival below it", below)):
        answer = "none that the reservoir can hold" if math.isnan(value) else f"{value:.3g} m"
        lines.append(f"Thinnest layer seen {how}: {answer}")
    ratio = seen = None
    if thickness is not None:
        ratio = found.at(found.reflection, thickness)
        seen = ratio >= threshold
        lines.append(
            f"The reflection of {thickness:g} m of CO2 would {'' if seen else 'not '}be seen: "
            f"the difference is {ratio:.2f} times the noise, and {threshold:g} is needed"
        )
    answers = {"thinnest_m": thinnest, "thinnest_by_transmission_m": below, "ratio": ratio, "seen": seen}
    counts = {"traces": level and level.traces, "pairs": level and level.pairs}
    report(as_json, "\n".join(lines), **answers, frequency_hz=frequency, **asdict(noise), **counts)


def _describe_noise(level: "NoiseLevel", stated: float | None, fold: int) -> list[str]:
    noise = level.noise
    if stated is not None:
        repeat = f"a stated NRMS of {stated:g} % beyond the ambient noise"
    elif level.pairs:
        repeat = (
            f"NRMS {noise.nrms_percent:.1f} % beyond the ambient noise, from {counted(level.pairs, 'pair')}"
        )
    else:
        repeat = "taken as perfect, so this is the best case; give --baseline or --nrms"
    return [
        f"Noise: first arrivals stand {noise.snr_db:.1f} dB above it in {counted(level.traces, 'trace')}; "
        f"{noise.loss_db:.1f} dB are lost by way of the reservoir; fold {fold}",
        f"Repeatability: {repeat}",
    ]
