"""Real Chromium, for the dashboard's tests and benchmark."""

import os
import shutil
from contextlib import closing, contextmanager

from playwright.sync_api import sync_playwright

# The headless shell comes first, since it builds no window for each page.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 820, "height": 1180}


def find_browser():
    return os.environ.get("SISTQC_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def chromium():
    quiet = ["--disable-background-networking", "--disable-component-update"]
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=find_browser(), args=quiet)) as browser,
    ):
        yield browser


class Screen:
    """A page, with every error that it logs and every address that it asks for."""

    def __init__(self, browser, url, **options):
        self.url, self.errors, self.requests = url, [], []
        self.page = browser.new_context(**{"viewport": LAPTOP} | options).new_page()
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.view = self.page.locator("section:not([hidden])")

    def open(self, view):
        self.page.goto(f"{self.url}#{view}")
        return self.page

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def area(self, card):
        """The part of a card's plot that lies within its axes."""
        return self.view.locator(f".{card} .u-over")

    def picture(self, card):
        return self.view.locator(f".{card} canvas").evaluate("canvas => canvas.toDataURL()")

    def close(self):
        self.page.context.close()
        assert self.errors == []
        assert [address for address in self.requests if not address.startswith(self.url)] == []
