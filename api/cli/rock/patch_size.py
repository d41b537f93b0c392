"""How large the gas patches are, from repeated logs."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.common import AsJson, PlotFile, progress, report
from api.cli.rock.options import FlowOptions, RockFile, RockOptions, grouped
from processing.errors import SistqcError

if TYPE_CHECKING:
    from processing.rock import Reservoir
    from processing.rock.patch_fit import LoggedDepth, PatchFit

commands = typer.Typer()
MAX_DEPTHS = 500


@commands.command("patch-size")
@grouped
def patch_size(
    logs: Annotated[
        Path,
        typer.Argument(metavar="LOGS", help="A table of vp with saturation or neutron; also depth and run."),
    ],
    rock: RockOptions,
    waves: FlowOptions,
    config: RockFile = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Fit the size of gas patches to time-lapse sonic and saturation logs, at each depth.

    Example: sistqc rock patch-size logs.csv --config site.toml --permeability 1e-14 --frequency 10000
    --plot fit.png
    """
    from processing.rock.patch_fit import fit_patch_size
    from processing.rock.patches import GEOMETRIES

    flow, depths = waves.flow(rock), _read(logs, rock.reservoir(config))
    fits = []
    with progress("Fitting", len(depths)) as step:
        for depth in depths:
            fits.append(
                {
                    name: fit_patch_size(depth, flow, waves.frequency, layered)
                    for name, layered in GEOMETRIES.items()
                }
            )
            step()
    if plot:
        from api.figures.rock_patches import draw_patch_fits

        draw_patch_fits(depths, fits, flow, waves.frequency, plot)
    lines, rows = [], []
    for depth, both in zip(depths, fits, strict=True):
        place = f"At {depth.depth_m:g} m, in" if math.isfinite(depth.depth_m) else "In"
        lines += [f"{place} {name}: {_describe(fit)}" for name, fit in both.items()]
        rows.append({"depth_m": depth.depth_m} | {name: asdict(fit) for name, fit in both.items()})
    report(as_json, "\n".join(lines), depths=rows, flow=asdict(flow))


def _describe(fit: "PatchFit") -> str:
    size = f"{1e3 * fit.size_m:.3g} mm (95 % range {1e3 * fit.low_m:.3g} to {1e3 * fit.high_m:.3g})"
    if fit.low_m == 0 and math.isinf(fit.high_m):
        size = "the logs cannot tell"
    elif fit.low_m == 0:
        size = f"under {1e3 * fit.high_m:.3g} mm, as the uniform bound fits"
    elif math.isinf(fit.high_m):
        size = f"over {fit.low_m:.3g} m, as the patchy bound fits"
    return f"{size}; misfit {fit.rms_m_per_s:.0f} m/s rms"


def _read(path: Path, rock: "Reservoir") -> list["LoggedDepth"]:
    """The depths that gas has reached in two runs or more. Rows of run 0 are a depth's baseline."""
    import numpy as np

    from acquisition.tables import Column, read_table
    from processing.rock.checks import check
    from processing.rock.patch_fit import LoggedDepth

    table = read_table(
        path,
        (
            Column("vp", "velocity", ("velocity", "p velocity")),
            Column("saturation", "fraction", ("gas saturation", "co2 saturation", "sg"), required=False),
            Column("neutron", "fraction", ("neutron porosity", "nphi"), required=False),
            Column("depth", "length", ("md", "dept"), required=False),
            Column("run", "integer", required=False),
        ),
    )
    baseline = table["run"] == 0 if "run" in table else np.zeros(len(table), bool)
    places, indices = np.unique(table.columns.get("depth", np.full(len(table), np.nan)), return_inverse=True)
    if len(places) > MAX_DEPTHS:
        raise SistqcError(f"{path}: more than the limit of {MAX_DEPTHS} depths; keep those of the reservoir")
    found = []
    for i, place in enumerate(places.tolist()):
        before, after = (indices == i) & baseline, (indices == i) & ~baseline
        try:
            check("vp", table["vp"][indices == i])
            if "saturation" in table:
                saturation = table["saturation"][after]
                check("saturation", saturation)
            elif "neutron" in table and before.any():
                check("porosity", table["neutron"][indices == i], "neutron porosity")
                # Gas holds no hydrogen (Caspari 2013, Eq. 5.1).
                saturation = np.maximum(1 - table["neutron"][after] / table["neutron"][before].mean(), 0)
            else:
                raise SistqcError(
                    "no saturation; add that column, or `neutron` with a baseline whose `run` is 0"
                )
            if np.count_nonzero(saturation) >= 2:
                vp = float(table["vp"][before].mean()) if before.any() else rock.vp
                here = replace(rock, vp=vp, vs=rock.vs * vp / rock.vp)
                found.append(LoggedDepth(place, here, saturation, table["vp"][after]))
        except SistqcError as fault:
            raise SistqcError(f"{path}: {f'at {place:g} m: ' if 'depth' in table else ''}{fault}") from None
    if not found:
        raise SistqcError(f"{path}: no depth has gas in two runs or more; give each run the same depths")
    return found
