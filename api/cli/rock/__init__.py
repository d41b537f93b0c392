"""The `rock` commands: what CO2 does to a rock, and what a change of velocity says about CO2."""

import typer

from api.cli.rock import frame, patch_size, patches, saturation, substitution, upscale

commands = typer.Typer()
rock = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
for module in (substitution, frame, patches, upscale, patch_size, saturation):
    rock.add_typer(module.commands)
commands.add_typer(
    rock,
    name="rock",
    help="Relate CO2 in a rock to its velocities.\n\n"
    "Example: sistqc rock saturation change.npz --config site.toml --out co2.npz",
)
