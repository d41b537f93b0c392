"""Commands for offset profiles."""

import typer

commands = typer.Typer()
