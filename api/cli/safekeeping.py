"""Commands that keep a survey safe: checking it, and copying it."""

import typer

commands = typer.Typer()
