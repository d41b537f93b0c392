"""The `vsp` commands: from vertical seismic profiles to velocities and images."""

import typer

from api.cli.vsp import offset, zero_offset

commands = typer.Typer()
vsp = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
for module in (zero_offset, offset):
    vsp.add_typer(module.commands)
commands.add_typer(
    vsp,
    name="vsp",
    help="Process vertical seismic profiles.\n\nExample: sistqc vsp velocities survey.db --out velocities.csv",
)
