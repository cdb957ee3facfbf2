"""Renew the README's picture of the app: `uv run python -m scripts.screenshot`."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.served import served

PICTURE = Path(__file__).parent.parent / "docs" / "app.png"

with tempfile.TemporaryDirectory() as folder, served(Path(folder)) as app, sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1440, "height": 1060})
    page.set_default_timeout(300_000)
    page.goto(app.address)
    page.get_by_role("button", name="Try the example").click()
    page.locator("#form").get_by_role("button", name="Assess").click()
    page.frame_locator("#answer").locator("#findings").wait_for()
    page.wait_for_timeout(1000)
    page.screenshot(path=PICTURE)
