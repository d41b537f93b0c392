import json

import numpy as np
import pytest
from typer.testing import CliRunner

from api.cli import app
from tests.processing.timelapse.plumes import Plume, Site
from tests.surveys import make_survey, plain_shot

HEADER = "source_x,source_elevation,receiver_x,receiver_elevation,time_s"


def timelapse(*words):
    return CliRunner().invoke(app, ["timelapse", *map(str, words)])


def write(path, picks, east_m=0):
    ends = np.c_[picks.sources[:, ::2], picks.receivers[:, ::2]] + np.array([east_m, 0, east_m, 0])
    np.savetxt(path, np.c_[ends, picks.times_s], "%.7f", ",", header=HEADER, comments="")
    return path


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder, site = tmp_path_factory.mktemp("timelapse"), Site(distance_m=40, places=2, node_m=1)
    slowed = site.picks(Plume(percent=-8, thickness_m=6, elevation=-23))
    return (
        write(folder / "a.csv", site.picks()),
        write(folder / "b.csv", slowed),
        write(folder / "c.csv", slowed, 900),
    )


def test_two_tables_give_arrays_a_summary_and_a_figure(tables, tmp_path):
    out, plot = tmp_path / "change.npz", tmp_path / "change.png"
    result = timelapse(*tables[:2], "--out", out, "--plot", plot, "--error", 2e-5, "--cell", 2, "--json")
    summary = json.loads(result.stdout)
    assert (summary["pairs"], summary["measured_from"], summary["cell_m"]) == (840, "picks", [2, 2])
    assert summary["strongest"]["change_percent"] == pytest.approx(-8, abs=2.5)
    with np.load(out) as arrays:
        assert set(arrays) == {"x", "y", "elevation", "velocity", "coverage", "change_percent"}
        assert {array.shape for array in arrays.values()} == {tuple(summary["shape"])}
        assert arrays["elevation"].flat[arrays["change_percent"].argmin()] == pytest.approx(-23, abs=3)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_surveys_that_differ_only_in_noise_show_no_plume(tmp_path):
    paths = [
        make_survey(tmp_path / f"{seed}.db", [plain_shot(n, 96 + 2 * n, seed=seed + n) for n in range(1, 9)])
        for seed in (0, 100)
    ]
    result = timelapse(*paths, "--out", tmp_path / "change.npz")
    assert "No change of velocity stands out" in result.stdout and "48 delays from waveforms" in result.stdout


def test_bad_input_is_named_and_leaves_no_file(tables, tmp_path):
    out = tmp_path / "change.npz"
    assert "no pick lies at a place of" in str(timelapse(tables[0], tables[2], "--out", out).exception)
    assert "frequency is 0" in str(timelapse(*tables[:2], "--out", out, "--frequency", 0).exception)
    assert "this is an input, and would be lost" in str(timelapse(*tables[:2], "--out", tables[1]).exception)
    assert not list(tmp_path.iterdir())
