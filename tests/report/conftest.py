import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import sharedrisk
from tests.report.pages import contracts


def on_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def installed_chromium(playwright):
    """A Chromium on the PATH, else Playwright's own, else (for root, where that cannot be had) Debian's."""
    own = Path(playwright.chromium.executable_path)
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    steps = [[sys.executable, "-m", "playwright", "install", *(["--with-deps"] if is_root else []), "chromium"]]
    if is_root and shutil.which("apt-get"):
        steps += [["apt-get", "update"], ["apt-get", "install", "-y", "chromium"]]
    for step in steps:
        if not on_path() and not own.exists():
            subprocess.run(step, check=False, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})
    if not on_path() and not own.exists():
        pytest.fail("No Chromium could be found or installed. Put one on the PATH.")
    return on_path() or own


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    with sync_playwright() as playwright:
        # One of the processes that share the tests installs it, and the others wait.
        with closing(sqlite3.connect(tmp_path_factory.getbasetemp().parent / "chromium.lock", timeout=900)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            chromium = installed_chromium(playwright)
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """The address of a result's page, which is written once."""
    pages = {}

    def address(result):
        if result not in pages:
            pages[result] = tmp_path_factory.mktemp("page") / "report.html"
            sharedrisk.save(result, pages[result])
        return pages[result].as_uri()

    return address


@pytest.fixture
def show(browser, saved):
    """Opens a result's page. There must be no error, no dialog, no request and no sideways scroll."""
    pages, trouble = [], []

    def open_page(result, fragment="", phone=False):
        size = {"width": 390 if phone else 1366, "height": 800}
        page = browser.new_page(viewport=size, has_touch=phone)
        pages.append(page)
        page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith((saved(result), "data:")) or trouble.append(sent.url))
        page.goto(saved(result) + fragment)
        assert trouble == []
        return page

    yield open_page
    overflow = max((page.evaluate("document.documentElement.scrollWidth - innerWidth") for page in pages), default=0)
    for page in pages:
        page.close()
    assert (trouble, overflow <= 0) == ([], True)


@pytest.fixture(scope="session")
def book():
    return sharedrisk.assess(**contracts())
