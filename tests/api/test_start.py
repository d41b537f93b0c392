"""The command line loads only what is asked for, and its catalogue is true."""

import pkgutil
import subprocess
import sys
from importlib import import_module

from typer.testing import CliRunner

import api.cli
from api.cli.catalogue import COMMANDS, load_commands
from tests.conftest import ROOT

HEAVY = {"matplotlib", "numba", "numpy", "pydantic", "rich", "scipy"}


def loaded_by(script):
    script += "; import sys; print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_the_first_help_loads_no_command_and_nothing_heavy():
    loaded = loaded_by("from api.cli import app; app(['--help'], standalone_mode=False)")
    assert not loaded & {f"api.cli.{module}" for module, _ in COMMANDS.values()}
    assert not loaded & HEAVY


def test_no_module_of_commands_imports_anything_heavy_at_its_top():
    assert not loaded_by("; ".join(f"import api.cli.{module}" for module, _ in COMMANDS.values())) & HEAVY


def test_the_catalogue_has_every_command_with_the_start_of_its_help():
    found = {}
    for module in (each.name for each in pkgutil.iter_modules(api.cli.__path__)):
        if hasattr(import_module(f"api.cli.{module}"), "commands"):
            for name, command in load_commands(module).commands.items():
                found[name] = module, " ".join(command.help.split()).split(". ")[0] + "."
    assert found == COMMANDS


def test_a_misspelt_command_gets_a_suggestion():
    result = CliRunner().invoke(api.cli.app, ["timelaps"])
    assert result.exit_code == 2
    assert "timelapse" in result.output
