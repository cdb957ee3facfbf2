"""`assess` on a continent and on the world, from the forecast to the report, and how quickly that report responds."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.common import command, table
from benchmarks.forecasts import gear1

NETWORKS = ("europe", "world")
CLICKS = {
    "a connection": "#table-connections tbody a",
    "a site": "#panel .path a",
    "its failure": "#panel .action",
    "a risk": "#table-ranked_risks tbody a",
    "the whole network": "#panel .steps a",
    "a sort": "#table-connections th.number button",
}
_UNTIL_PAINTED = """async (button) => {
  const started = button ? performance.now() : 0;
  button?.click();
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - started;
}"""


def responses(browser: Browser, report: Path) -> tuple[float, float]:
    """The milliseconds until the page is painted, and until the slowest click is."""
    page = browser.new_page()
    page.goto(report.as_uri())
    page.locator(CLICKS["a connection"]).first.wait_for(state="attached")
    opening = page.evaluate(_UNTIL_PAINTED, None)
    return opening, max(page.locator(button).first.evaluate(_UNTIL_PAINTED) for button in CLICKS.values())


def run() -> str:
    rows, hazard = [], ["--risk", gear1()["risk"], "--years", "1", "--cumulative"]
    command("assess", "topohub:sndlib/polska", *hazard)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in NETWORKS:
            report = Path(folder) / f"{name}.html"
            seconds, megabytes = command("assess", f"topohub:backbone/{name}", *hazard, "-o", report)
            opening, click = responses(browser, report)
            size = f"{report.stat().st_size / 1e6:.1f} MB"
            rows.append(
                [name, f"{seconds:.0f} s", f"{megabytes:.0f} MB", size, f"{opening / 1e3:.1f} s", f"{click:.0f} ms"]
            )
    return table(["network", "time", "memory", "report", "opens in", "slowest click"], rows)
