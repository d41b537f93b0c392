import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from acquisition.picks import read_travel_times
from acquisition.store import open_survey
from api.cli import app
from processing.errors import SistqcError
from tests.surveys import make_survey, plain_shot


def run(*words):
    result = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def read(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def surveys(tmp_path_factory):
    """The monitor is shot in another order, two samples late and reversed, and differs in one source depth."""
    folder = tmp_path_factory.mktemp("compare")
    baseline = [plain_shot(number, depth) for number, depth in enumerate([100, 104, 108], 1)]
    monitor = [plain_shot(number, depth, seed=9 + number) for number, depth in enumerate([104, 100, 112], 1)]
    monitor = [replace(shot, samples=-np.roll(shot.samples, 2, axis=1)) for shot in monitor]
    return make_survey(folder / "baseline.db", baseline), make_survey(folder / "monitor.db", monitor)


def test_compare_lists_pairs_and_what_is_left_over(surveys, tmp_path):
    out, left, plot = tmp_path / "pairs.csv", tmp_path / "left.csv", tmp_path / "pairs.png"
    summary = run("compare", *surveys, "--out", out, "--unpaired", left, "--plot", plot)
    counts = [summary[name] for name in ("pairs", "reversed", "unpaired_monitor", "unpaired_baseline")]
    assert counts == [12, 12, 6, 6]
    assert summary["median_shift_s"] == pytest.approx(2e-4, abs=3e-6)
    assert out.read_text().startswith("record,channel,nrms_percent,predictability_percent,shift_s,")
    assert {(row["record"], row["baseline_record"]) for row in read(out)} == {("1", "2"), ("2", "1")}
    assert {(row["survey"], row["record"]) for row in read(left)} == {("monitor", "3"), ("baseline", "3")}
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_compare_says_why_it_cannot_compare(surveys, tmp_path):
    out = tmp_path / "pairs.csv"
    other = make_survey(tmp_path / "other.db", [plain_shot(1, 150)])
    with pytest.raises(SistqcError, match="no trace has a partner"):
        run("compare", surveys[0], other, "--out", out)
    with pytest.raises(SistqcError, match="seconds after the impact"):
        run("compare", *surveys, "--out", out, "--window", 15, 25)
    with open_survey(other) as survey:
        survey.run("UPDATE channels SET source_x = NULL")
    with pytest.raises(SistqcError, match=r"other\.db: it has no geometry"):
        run("compare", surveys[0], other, "--out", out)
    assert not out.exists()
    summary = run("compare", other, other, "--out", out)
    assert (summary["paired_by"], summary["pairs"], summary["median_nrms_percent"]) == (
        "record and channel",
        6,
        0,
    )


def test_agree_keeps_the_picks_that_all_share(surveys, tmp_path):
    out, table = tmp_path / "kept.csv", tmp_path / "third.csv"
    first = read_travel_times(surveys[0])
    times_s = first.times_s + 0.001 * (np.arange(len(first)) == 2)
    header = "source_x,source_y,source_elevation,receiver_x,receiver_y,receiver_elevation,time_s"
    np.savetxt(
        table,
        np.c_[first.sources, first.receivers + 0.1, times_s][::-1],
        "%.7f",
        ",",
        header=header,
        comments="",
    )
    summary = run("agree", *surveys, table, "--tolerance", 0.0004, "--out", out)
    assert (summary["kept"], summary["disagreeing"], summary["unpaired"]) == (11, 1, 6)
    assert read_travel_times(out).times_s == pytest.approx(np.delete(first.times_s[:12], 2))
    assert run("agree", *surveys, "--tolerance", 0.00005, "--out", out)["kept"] == 0


@pytest.mark.parametrize(("first", "expected"), [(21, 34), (36, 117)])
def test_real_hammer_blows_tell_the_good_position_from_the_bad(reference, tmp_path, first, expected):
    files = [reference / "hammer-repeats" / f"{number}.dat" for number in range(first, first + 5)]
    run("import", tmp_path / "one.db", files[0])
    run("import", tmp_path / "rest.db", *files[1:])
    summary = run(
        "compare",
        tmp_path / "one.db",
        tmp_path / "rest.db",
        "--out",
        tmp_path / "pairs.csv",
        "--window",
        0,
        0.5,
    )
    assert summary["pairs"] == 96
    assert summary["median_nrms_percent"] == pytest.approx(expected, abs=4)
