"""The dashboard of a real daemon that needs a token, with the simulated rig."""

import re
import signal
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.api.browser.chromium import Screen
from tests.running import command, free_port, serving, wait_for, write_site

TOKEN = "a-token-of-some-length"


@pytest.fixture(scope="module")
def job(browser, tmp_path_factory):
    site = write_site(tmp_path_factory.mktemp("job"))
    site.with_name("token").write_text(TOKEN)
    access = f'port = {free_port()}\nnames = ["truck"]\ntoken_file = "token"'
    site.write_text(site.read_text().replace("port = 0", access))
    with ExitStack() as daemons:

        def start():
            job.daemon = daemons.enter_context(serving("serve", "--config", site))
            job.daemon.api.headers["Authorization"] = f"Bearer {TOKEN}"

        job = SimpleNamespace(site=site, start=start)
        start()
        yield job


@pytest.fixture
def screen(browser, job):
    screen = Screen(browser, job.daemon.url)
    screen.page.request.post(f"{screen.url}api/v1/login", data={"token": TOKEN})
    expect(screen.open("live").locator("#link")).to_contain_text("Live")
    yield screen
    screen.close()


def test_the_token_is_asked_for_once(browser, job):
    screen = Screen(browser, job.daemon.url)
    page = screen.open("live")
    page.get_by_label("Token", exact=True).fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("not this server's token")
    page.get_by_label("Token", exact=True).fill(TOKEN)
    screen.button("Log in").click()
    expect(page.locator("#link")).to_contain_text("Live")
    page.reload()
    expect(page.locator("#link")).to_contain_text("Live")
    assert ["401" in error for error in screen.errors] == [True, True]
    screen.errors.clear()
    screen.close()


def test_sweeps_appear_and_sound_and_one_is_shot_again(screen, job):
    page = screen.page
    expect(page.locator("#verdict")).to_have_text("Waiting for the first sweep")
    page.evaluate(
        "window.notes = []; OscillatorNode.prototype.start = function () { notes.push(this.frequency.value) }; 0"
    )
    page.evaluate("OscillatorNode.prototype.stop = () => {}; 0")
    page.keyboard.press("m")
    command("simulate", "--config", job.site, "--sweeps", 2)
    expect(page.locator("#verdict")).to_contain_text(
        re.compile("keep.*Record 2.*source 597 m"), timeout=120_000
    )
    expect(page.locator(".pilot .legend")).to_contain_text(
        f"{job.daemon.get('records/2')['sweep']['impacts']} impacts"
    )
    expect(page.locator(".tile")).to_have_count(12)
    expect(page.locator("#place")).to_have_text("Position 3 of 100")
    wait_for(lambda: page.evaluate("notes") == [880] * 3, 30)  # on switching it on, and for each sweep
    page.locator(".tile").nth(4).click()
    expect(page.locator(".spectra .legend")).to_contain_text("channel 5")
    page.keyboard.press("r")
    screen.page.get_by_role("dialog").get_by_role("button", name="Reshoot").press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Rejected: to be shot again")
    expect(page.locator(".next")).to_contain_text("597 m")


def test_the_job_is_steered_by_key_and_by_button(screen, job):
    page = screen.page
    page.keyboard.press("p")
    expect(page.locator("#activity")).to_contain_text("Paused")
    assert not job.daemon.get("job")["armed"]
    page.keyboard.press("a")
    expect(screen.button("Arm")).to_have_attribute("aria-pressed", "true")
    assert job.daemon.get("job")["armed"]
    page.keyboard.press("d")
    page.get_by_label("Source depth (m)").fill("600")
    screen.button("Set").click()
    expect(page.locator("#place")).to_have_text("Position 5 of 100")
    page.get_by_role("link", name="Survey").click()
    page.locator(".reshoots li", has_text="Skipped source 599 m").get_by_text("Shoot next").click()
    wait_for(lambda: job.daemon.get("job")["source_depth_m"] == 599)


def test_a_stuck_recorder_does_not_look_live(screen, job):
    job.daemon.process.send_signal(signal.SIGSTOP)
    try:
        expect(screen.page.locator("#banner")).to_contain_text("not responding")
        expect(screen.page.locator("#link")).to_contain_text("Not recording")
        expect(screen.page.locator("main")).to_have_css("filter", "grayscale(1)")
    finally:
        job.daemon.process.send_signal(signal.SIGCONT)
    expect(screen.page.locator("#link")).to_contain_text("Live")


def test_the_page_outlasts_a_restart(screen, job):
    page = screen.page
    job.daemon.stop()
    expect(page.locator("#banner")).to_contain_text("Disconnected")
    expect(page.locator("main")).to_have_css("filter", "grayscale(1)")
    job.start()
    job.daemon.api.put("job/depths", json={"source_depth_m": 650}).raise_for_status()
    expect(page.locator(".next")).to_contain_text("650 m")
    expect(page.locator("#banner")).to_be_hidden()
    screen.errors[:] = [error for error in screen.errors if "net::ERR_" not in error]
