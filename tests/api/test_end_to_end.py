"""The rig, both kinds of link, the daemon and HTTP, each in a process of its own."""

import signal

import numpy as np
import pytest

from acquisition.store import open_survey, read_gather
from tests.running import refusal, serving, summary, write_site


@pytest.fixture(scope="module")
def shot(tmp_path_factory):
    site = write_site(tmp_path_factory.mktemp("job"))
    with serving("serve", "--config", site) as daemon, daemon.api.stream("GET", "events") as events:
        truth = summary("simulate", "--config", site, "--sweeps", 3)
        daemon.wait_for_results(3)
        yield daemon, site, truth, events.iter_lines()


def test_picks_match_the_rigs_true_times(shot):
    daemon, _, truth, _ = shot
    assert daemon.get("records")["total"] == 3
    for record, true_s in enumerate(truth["first_break_s"], 1):
        picks = daemon.get(f"records/{record}/picks")["picks"]
        np.testing.assert_allclose([pick["time_s"] for pick in picks], true_s, atol=1.5e-4)


def test_the_plan_places_each_sweep(shot):
    daemon = shot[0]
    assert [r["source_depth_m"] for r in daemon.get("records")["records"]] == [596, 597, 598]
    last = daemon.get("records/3/picks")["picks"][-1]
    assert (last["source_elevation"], last["receiver_x"], last["receiver_elevation"]) == (-598, 100, -611)
    assert daemon.get("job")["source_depth_m"] == 599


def test_traces_spectra_and_pilot_are_served(shot):
    daemon = shot[0]
    assert np.shape(daemon.get("records/1/traces")["samples"]) == (12, 4096)
    spectra = daemon.get("records/1/spectra")
    peak_hz = spectra["frequency_step_hz"] * np.argmax(np.mean(spectra["signal"], axis=0))
    assert peak_hz == pytest.approx(1500, rel=0.3)
    detail = daemon.get("records/1")
    assert (detail["sweep"]["direction"], detail["gaps"], detail["common_time"]) == ("rising", [], True)
    assert len(daemon.get("records/1/pilot")["impact_times_s"]) == detail["sweep"]["impacts"] > 90


def test_each_result_is_announced(shot):
    lines, announced = shot[3], []
    while 3 not in announced:
        if next(lines) == "event: result":
            announced.append(int(next(lines).split()[-1].rstrip("}")))
    assert set(announced) == {1, 2, 3}


def test_a_second_daemon_is_refused(shot):
    assert "another sistqc is recording" in refusal("serve", "--config", shot[1])


def test_a_stopped_daemon_leaves_one_file(tmp_path):
    with serving("serve", "--config", write_site(tmp_path)) as daemon:
        assert daemon.get("status")["recorder"]["responding"]
        assert daemon.stop(signal.SIGINT) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["site.toml", "survey.db"]


def test_a_raw_export_puts_pilot_and_chain_on_one_clock(shot, tmp_path):
    daemon, site, _, _ = shot
    summary("export", site.with_name("survey.db"), "--raw", "--out", tmp_path / "raw.sgy")
    summary("import", tmp_path / "back.db", tmp_path / "raw.sgy", "--record-length", 0.2048)
    live = np.array(daemon.get("records/2/traces")["samples"])
    with open_survey(tmp_path / "back.db") as survey:
        np.testing.assert_allclose(read_gather(survey, 2).samples, live, atol=0.05 * np.abs(live).max())
