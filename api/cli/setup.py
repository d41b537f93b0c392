"""Commands that prepare a job: writing a site file, and checking the equipment."""

import typer

commands = typer.Typer()
