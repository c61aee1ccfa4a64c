"""The app's real server, and a real browser on it. The tests, the benchmark and the screenshot share these."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

from support import need

APP = [sys.executable, "-m", "evsi_ps", "app", "--no-browser"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--no-first-run"]


@contextmanager
def serving(command, folder, **variables):
    """The address that it prints. Its temporary files go in `folder`, and it is stopped as by Ctrl-C."""
    env = os.environ | {"TMPDIR": str(folder), **variables}
    with subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE, text=True, process_group=0) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGINT)
            server.wait(20)


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    need(program, "Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=QUIET) as browser:
        yield browser


class Tab:
    def __init__(self, browser, address):
        self.page = browser.new_page(viewport={"width": 1280, "height": 720})
        self.page.set_default_timeout(60_000)
        self.requests, self.faults = [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", self.faults.append)
        self.page.on("dialog", self.faults.append)
        self.page.goto(address)
        self.screen = "load"
        self.says("Give your Excel model")

    def go(self, screen):
        self.page.click(f"a[data-value={screen}]")
        self.screen = screen

    def upload(self, *paths, to="files"):
        self.page.set_input_files(f"#{to}", [str(path) for path in paths])

    def enter(self, **values):
        """By the field's id, with its first hyphen as two underscores."""
        for name, value in values.items():
            control = self.page.locator(f"#{name.replace('__', '-')}")
            if control.evaluate("element => element.tagName") == "SELECT":
                control.select_option(value)
            else:
                control.fill(value)
                control.press("Enter")

    def answer(self, label, text, at=0):
        """As a user would: by the label that is seen, and for a menu by how its choice begins."""
        control = self.page.get_by_label(label, exact=True).locator("visible=true").nth(at)
        if control.evaluate("element => element.tagName") == "SELECT":
            choice = control.locator("option", has_text=re.compile("^" + re.escape(text))).first
            control.select_option(choice.get_attribute("value"))
        else:
            control.fill(text)
            control.press("Enter")

    def press(self, text):
        self.page.get_by_role("button", name=text).click()

    def says(self, text):
        """Wait for the screen's answer to have this text, and return all of it."""
        return self.page.locator(f"#{self.screen}_results:not(.stale) .answer", has_text=text).inner_text()

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.page.click(f"#{name}:not(.disabled)")
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path
