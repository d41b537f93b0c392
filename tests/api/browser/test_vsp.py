"""The example VSP, shot by the simulated hammer into the daemon, and shown on the dashboard."""

import numpy as np
from playwright.sync_api import expect

from processing.layers import KETZIN
from tests.api.browser.chromium import Screen
from tests.conftest import ROOT
from tests.running import free_port, serving, summary, wait_for


def test_a_hammer_survey_grows_into_a_profile(browser, tmp_path):
    text = (ROOT / "examples" / "vsp-site.toml").read_text().replace("5556", str(free_port()))
    site = tmp_path / "site.toml"
    site.write_text(text.replace("length_s = 2.0", "length_s = 0.6") + "sweep_s = 15\n[http]\nport = 0\n")
    with serving("serve", "--config", site) as daemon:
        screen = Screen(browser, daemon.url)
        tab = screen.open("live").get_by_role("link", name="VSP")
        expect(tab).to_be_hidden()
        summary("simulate", "--config", site, "--sweeps", 3, "--speed", 0)
        profile = wait_for(lambda: (found := daemon.get("vsp"))["picks"] > 48 and found)
        tab.click()
        for card in ("levels", "times", "velocities", "corridor"):
            expect(screen.area(card)).to_be_visible()
        assert [row["verdict"] for row in daemon.get("records")["records"]] == ["keep"] * 3
        assert daemon.get("status")["simulated"]
        screen.close()
    depths = np.array(profile["velocities"]["depth_m"])
    true_s = [np.sum(0.5 / KETZIN.velocity_at(np.arange(0.25, depth, 0.5))) for depth in depths]
    np.testing.assert_allclose(profile["velocities"]["vertical_time_s"], true_s, atol=0.002)
    assert profile["gathers"][0]["depth_m"] == list(range(325, 445, 5))
