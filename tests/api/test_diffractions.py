import json

import numpy as np
import pytest
import segyio
from typer.testing import CliRunner

from acquisition.stacks import read_stack, write_stack
from api.cli import app
from examples import diffractions as made
from processing.errors import SistqcError


def run(*arguments):
    result = CliRunner().invoke(app, ["diffractions", *map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def test_a_plumes_rim_from_two_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, stack in zip(("old.sgy", "new.sgy"), made.repeat_surveys(), strict=True):
        write_stack(tmp_path / name, stack)
    (tmp_path / "v.csv").write_text("time_ms,vrms\n0,3160\n800,3160\n")
    command = (
        "new.sgy --baseline old.sgy --design 0 0.35 --velocity v.csv --count 2 --list rim.csv --plot rim.png"
    )
    summary = run(*command.split(), "--out", "rim.npz")
    assert sorted(peak["crossline"] for peak in summary["diffractors"]) == pytest.approx([76, 126], abs=2)
    assert json.loads(str(np.load("rim.npz")["settings"]))["velocity"] == [[0, 3160], [0.8, 3160]]
    assert len((tmp_path / "rim.csv").read_text().splitlines()) == 3
    with pytest.raises(SistqcError, match="would be lost"):
        run(*command.split(), "--out", "old.sgy")


def test_a_cluster_gives_the_volume_that_threads_do(tmp_path):
    from distributed import LocalCluster

    write_stack(tmp_path / "in.sgy", made.line_diffractors((24, 30, 70), [70], [0], [0.16]))
    command = tmp_path / "in.sgy", "--velocity", 2500, "--kind", "plain", "--times", 0.1, 0.2
    summary = run(*command, "--out", tmp_path / "near.npz", "--plot", tmp_path / "near.png")
    assert summary["diffractors"][0]["azimuth_deg"] == pytest.approx(70, abs=10)
    local = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, local_directory=tmp_path, **local) as cluster:
        run(*command, "--out", tmp_path / "far.sgy", "--scheduler", cluster.scheduler_address)
    near = np.load(tmp_path / "near.npz")
    assert np.array_equal(segyio.tools.cube(tmp_path / "far.sgy"), near["strength"])
    assert np.array_equal(segyio.tools.cube(tmp_path / "far.azimuth.sgy"), near["azimuth_deg"])
    assert np.allclose(read_stack(tmp_path / "far.sgy").times_s, near["time_s"])
