"""Where the sources and receivers are."""

from pathlib import Path

from api.figures.canvas import figure_file
from processing.arrays import Floats
from processing.geometry import Plane


def draw_layout(sources: Floats, receivers: Floats, plane: Plane, path: Path) -> None:
    with figure_file(path) as figure:
        above, side = figure.subplots(1, 2)
        for points, marker, label in ((sources, "*", "Sources"), (receivers, "v", "Receivers")):
            above.plot(points[:, 0], points[:, 1], marker, label=label, markersize=4)
            side.plot(plane.to_plane(points)[0], points[:, 2], marker, markersize=4)
        above.set(title="From above", xlabel="x (m)", ylabel="y (m)")
        above.set_aspect("equal", "datalim")
        above.tick_params("x", labelrotation=30)
        above.legend()
        side.set(title="From the side", xlabel="Along the section (m)", ylabel="Elevation (m)")
