"""The arguments that the commands of the zero-offset flow share."""

from pathlib import Path
from typing import Annotated

import typer

Profile = Annotated[Path, typer.Argument(metavar="SURVEY_OR_SEGY", help="The profile, as recorded.")]
Repeat = Annotated[Path | None, typer.Argument(metavar="[REPEAT]", help="A later profile in the same well.")]
Depths = Annotated[
    tuple[float, float] | None,
    typer.Option(metavar="TOP BOTTOM", help="Use only these levels, in metres below the source."),
]
Static = Annotated[float, typer.Option(metavar="S", help="A source delay to take off every time.")]
Band = Annotated[
    tuple[float, float, float, float] | None,
    typer.Option(metavar="F1 F2 F3 F4", help="Ormsby corners in Hz. Default: around the dominant frequency."),
]
Corridor = Annotated[
    float | None,
    typer.Option("--corridor", metavar="S", help="The corridor's length. Default: three periods."),
]
Median = Annotated[
    int | None,
    typer.Option(min=3, metavar="N", help="Levels in the median. Default: two periods of the direct wave."),
]
Marker = Annotated[
    float | None,
    typer.Option(metavar="S", help="Two-way time of a reflection above the change. Default: the strongest."),
]
Layers = Annotated[
    str, typer.Option("--velocity", metavar="F", help="The baseline's LAS log or layer table.")
]
Surface = Annotated[
    float | None, typer.Option(metavar="M", help="The elevation of the log's depth 0. Default: the source's.")
]
