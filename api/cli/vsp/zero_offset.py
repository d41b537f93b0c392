"""Commands for zero-offset profiles."""

import typer

commands = typer.Typer()
