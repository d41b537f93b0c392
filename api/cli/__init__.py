"""The command line. Commands import what they need when they run, so that help appears at once."""

import atexit
import gc
import os
import sqlite3
import sys
from typing import Annotated

import typer

from api.cli.catalogue import Catalogue
from processing.errors import SistqcError

app = typer.Typer(
    cls=Catalogue,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sistqc {version('sistqc')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Record, decode and check swept-impact (SIST) borehole seismics. Try `sistqc demo`."""


def main() -> None:
    # Our kernels use every core already, and idle BLAS threads would spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    # Commands close what they open. A last collection of scipy's and numba's objects would take half a second.
    atexit.register(gc.freeze)
    try:
        app(prog_name="sistqc")
    except SistqcError as error:
        sys.exit(f"sistqc: {error}")
    except sqlite3.DatabaseError as error:
        from acquisition.store.survey import explain

        sys.exit(f"sistqc: {explain(error)}")
    except OSError as error:
        sys.exit(f"sistqc: {error.filename}: {error.strerror}" if error.filename else f"sistqc: {error}")
