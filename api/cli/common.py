"""What all commands share: their usual options, progress bars, and how they report."""

import json
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one summary object on standard output.")]
SurveyFile = Annotated[Path, typer.Argument(metavar="SURVEY", help="The survey file.")]
SiteFile = Annotated[Path, typer.Option("--config", metavar="F", help="The site file.")]
OutFile = Annotated[Path, typer.Option("--out", metavar="F", help="The file to write.")]
PlotFile = Annotated[Path | None, typer.Option("--plot", metavar="F.png", help="Draw a figure as well.")]
Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The HTTP port; 0 takes a free one.")]
Everything = Annotated[
    bool, typer.Option("--all", help="Include rejected records and the members of stacks.")
]
BaselineFile = Annotated[
    Path | None,
    typer.Option("--baseline", metavar="F", help="The survey that this one repeats; it is remembered."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run the shots on this Dask cluster."),
]
PairingDistance = Annotated[
    float | None,
    typer.Option(
        min=0,
        metavar="M",
        help="How far apart paired sources, and paired receivers, may be. Default: 0.4 of the sensor spacing.",
    ),
]
DEFAULT_PORT = 8340


def option(metavar: str, text: str, *names: str, **limits: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, **limits)


def report(as_json: bool, text: str, **summary: Any) -> None:
    """End a command: its summary for a program, or its text for a person."""
    print(json.dumps(_plain(summary)) if as_json else text, flush=True)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def tell(text: str) -> None:
    """A remark along the way. It goes to standard error, which leaves the output to the summary."""
    print(text, file=sys.stderr, flush=True)


def announce_url(as_json: bool, url: str) -> None:
    print(
        f"The dashboard is at {url} (Ctrl-C stops it)", file=sys.stderr if as_json else sys.stdout, flush=True
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress(what: str, total: int | None) -> Iterator[Callable[..., Any]]:
    """A bar on a terminal. Yields a function to call after each step; it ignores its arguments."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(what), total=total)
        yield lambda *_: bar.advance(task)
