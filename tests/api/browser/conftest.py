import pytest
from playwright.sync_api import expect

from tests.api.browser.chromium import chromium, find_browser

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if not find_browser():
        pytest.skip("no Chromium: install it, or set SISTQC_BROWSER")
    with chromium() as launched:
        yield launched
