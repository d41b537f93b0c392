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
SCRIPT = """
import sys
from api.cli import app
for command in sys.argv[1:]:
    app([*command.split(), "--help"], standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""


def loaded_for_help(*commands):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *commands], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.count("Usage:") == len(commands), done.stderr
    return set(done.stderr.split())


def test_the_first_help_loads_no_command_and_nothing_heavy():
    loaded = loaded_for_help("")
    assert {name for name in loaded if name.startswith("api.cli.")} == {"api.cli.catalogue"}
    assert not loaded & HEAVY


def test_no_help_of_a_command_loads_anything_heavy():
    assert not loaded_for_help(*COMMANDS) & HEAVY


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
