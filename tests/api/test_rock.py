import csv
import json
import re
import shlex
from dataclasses import asdict

import numpy as np
import pytest
from typer.testing import CliRunner

from acquisition.wells import read_log
from api.cli import app
from examples.rock_physics import NAGAOKA, PATCHES_M, write_logs
from processing.errors import SistqcError
from tests.conftest import ROOT
from tests.processing.rock.rocks import OTWAY

SONIC = ("--permeability", 9.87e-15, "--frequency", 1e4)


def flags(rock):
    return [f"--{name.replace('_', '-')}={value}" for name, value in asdict(rock).items()]


def run(*arguments):
    result = CliRunner().invoke(app, ["rock", *map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def write_change(path, volume=False):
    """Cells of 2 m by 0.5 m, in an oblique section or 3 m deep in a volume. Four rows are 2 % slower."""
    along, aside, elevation = np.meshgrid(
        np.arange(10) * 2.0, [0, 3.0], np.arange(-650, -630, 0.5), indexing="ij"
    )
    arrays = {
        "x": 355200 + 0.6 * along - 0.8 * aside,
        "y": 5817800 + 0.8 * along + 0.6 * aside,
        "elevation": elevation,
        "coverage": elevation > -649,
        "change_percent": np.where((elevation >= -640) & (elevation < -638), -2.0, 0),
    }
    np.savez(path, **{name: values if volume else values[:, 0] for name, values in arrays.items()})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_change("change.npz")
    write_logs(tmp_path / "logs.csv")
    return tmp_path


def test_the_worked_examples_print_what_the_manual_shows(folder):
    rows = "".join(
        f"{depth / 10},{2000 + 2000 * (depth % 2)},{900 + 1500 * (depth % 2)}\n" for depth in range(999)
    )
    (folder / "sonic.las").write_text("depth,vp,vs\n" + rows)
    page = (ROOT / "docs" / "rock-physics.md").read_text().replace("\\\n", "")
    examples = re.findall(r"(?m)^sistqc (rock .*)\n((?:# .*\n)*)", page)
    assert len({command.split()[1] for command, _ in examples}) == 7
    for command, shown in examples:
        words = shlex.split(command)
        printed = CliRunner().invoke(app, words, catch_exceptions=False).stdout
        assert all(line[2:] in printed for line in shown.splitlines()), printed
        assert (folder / words[words.index("--plot") + 1]).stat().st_size > 10_000


@pytest.mark.parametrize(
    "fluids",
    [flags(OTWAY)[5:], ["--pressure=15e6", "--temperature=57", "--salinity=0.00075", "--methane=0.2"]],
)
def test_substitute_gives_alonaizis_table(fluids):
    summary = run("substitute", *flags(OTWAY)[:5], *fluids, "--saturation", 0.3)
    assert [summary[key] for key in ("vp", "vs", "density")] == pytest.approx([3164, 1821, 2172], rel=0.001)


def test_a_predicted_shaly_frame_is_the_one_that_substitution_finds():
    sand = run("frame", "--porosity", 0.26, "--clay", 0.2, "--clay-cement")
    model, fluids = sand["models"]["contact_cement"], ["--brine-modulus=2.25e9", "--brine-density=1000"]
    rock = [
        "--vp",
        model["vp"],
        "--vs",
        model["vs"],
        "--density",
        sand["density"],
        *fluids,
        *flags(OTWAY)[7:],
    ]
    solid = ["--porosity", sand["effective_porosity"], "--mineral-modulus", sand["mineral_modulus"]]
    assert run("substitute", *rock, *solid, "--saturation", 1)["dry_modulus"] == pytest.approx(
        model["dry_modulus"]
    )


def test_dispersion_with_lenses(folder):
    gas = ["--saturation", 0.3, "--patch-size", 0.003, *SONIC, *flags(NAGAOKA)]
    even, lensed = (
        run("dispersion", *gas),
        run("dispersion", *gas, "--lenses", 1e-16, 0.5, 1e-3, "--plot", "a.svg"),
    )
    assert even["vp_uniform"] < even["layers"]["vp"] < lensed["layers"]["vp"] < even["vp_patchy"]
    assert "mathdefault" not in (folder / "a.svg").read_text()  # the ticks of its log axes


def test_patch_sizes_from_neutron_logs():
    depths = run("patch-size", "logs.csv", *flags(NAGAOKA), *SONIC)["depths"]
    assert {each["depth_m"]: each["patches"]["size_m"] for each in depths} == pytest.approx(
        PATCHES_M, rel=0.2
    )


def test_upscaling_a_field_log(reference, folder):
    source = reference / "wells" / "P-135_out.LAS"
    assert run("upscale", source, "--frequency", 50, "--out", "long.csv")["delay_s"] > 0
    fine, long = read_log(source), read_log("long.csv")
    assert np.nanmean(1 / long.vp) == pytest.approx(np.nanmean(1 / fine.vp), rel=0.02)
    assert np.nanstd(np.diff(long.vp)) < 0.2 * np.nanstd(np.diff(fine.vp))
    with (folder / "long.csv").open() as file:
        assert min(float(row["gamma"] or 0) for row in csv.DictReader(file)) >= 0


def test_the_mass_of_a_layer_in_a_section_and_in_a_volume():
    section = run("saturation", "change.npz", *flags(OTWAY), "--out", "co2.npz")
    most = np.nanmax(np.load("co2.npz")["saturation_high"])
    assert OTWAY.change_percent(most, patchy=True) == pytest.approx(-2, rel=1e-4)
    assert section["mass_high_kg_per_m"] == pytest.approx(20 * 2 * 0.26 * 383 * most)
    half = run("saturation", "change.npz", *flags(OTWAY), "--out", "co2.npz", "--between", -630, -639.2)
    assert half["mass_low_kg_per_m"] == pytest.approx(section["mass_low_kg_per_m"] / 2)
    write_change("volume.npz", volume=True)
    volume = run("saturation", "volume.npz", *flags(OTWAY), "--out", "co2.npz", "--plot", "co2.svg")
    assert volume["mass_high_kg"] == pytest.approx(6 * section["mass_high_kg_per_m"])


def test_the_site_file_describes_the_rock(folder):
    CliRunner().invoke(app, ["init"], catch_exceptions=False)
    command = ("saturation", "change.npz", "--out", "co2.npz")
    with pytest.raises(SistqcError, match=r"no \[rock\] table"):
        run(*command, "--config", "site.toml")
    with (folder / "site.toml").open("a") as file:
        file.write("\n[rock]\n" + "".join(f"{name} = {value}\n" for name, value in asdict(OTWAY).items()))
    assert run(*command, "--config", "site.toml") == run(*command, *flags(OTWAY))


def test_wrong_files_are_named_and_nothing_is_written(folder):
    np.savez("tomo.npz", x=[0], y=[0], elevation=[0], coverage=[1])
    (folder / "cut.npz").write_bytes((folder / "change.npz").read_bytes()[:500])
    for name, message in (
        ("tomo.npz", "no change_percent"),
        ("cut.npz", "not a whole"),
        ("logs.csv", "not a whole"),
    ):
        with pytest.raises(SistqcError, match=f"{name}: .*{message}"):
            run("saturation", name, *flags(OTWAY), "--out", "co2.npz")
    with pytest.raises(SistqcError, match="this is an input, and would be lost"):
        run("saturation", "change.npz", *flags(OTWAY), "--out", "change.npz")
    (folder / "logs.csv").write_text("vp,saturation\n2200,20\n2100,30\n")
    with pytest.raises(SistqcError, match=r"logs\.csv: the saturation is 20.*not per cent"):
        run("patch-size", "logs.csv", *flags(NAGAOKA), *SONIC)
    assert not (folder / "co2.npz").exists()
