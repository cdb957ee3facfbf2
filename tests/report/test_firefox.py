"""The page in the system's Firefox, which Playwright cannot drive, over WebDriver BiDi."""

import base64
import json
import shutil
import subprocess
import time
from contextlib import contextmanager

import pytest
from websockets.sync.client import connect

from tests.report.pages import pdf_text, read_csv
from tests.report.test_what_if import states_by_command

PROGRAM = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = pytest.mark.skipif(not PROGRAM, reason="Firefox is not on the PATH")


class Tab:
    def __init__(self, socket, downloads):
        self.socket, self.downloads = socket, downloads
        self.send("session.new", capabilities={})
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.do("browsingContext.setViewport", viewport={"width": 1366, "height": 800})

    def send(self, method, **params):
        self.socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        reply = json.loads(self.socket.recv(timeout=120))
        assert reply["type"] == "success", reply
        return reply["result"]

    def do(self, method, **params):
        return self.send(method, context=self.context, **params)

    def evaluate(self, script):
        reply = self.send("script.evaluate", expression=script, target={"context": self.context}, awaitPromise=True)
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, address):
        for url in ("about:blank", address):
            self.do("browsingContext.navigate", url=url, wait="complete")

    def text(self, selector):
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).textContent")["value"]

    def click(self, selector):
        node = self.evaluate(f"node = document.querySelector({json.dumps(selector)}), node.scrollIntoView(), node")
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": {"type": "element", "element": {"sharedId": node["sharedId"]}}}  # fmt: skip
        steps = [move, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]
        self.do("input.performActions", actions=[{"type": "pointer", "id": "mouse", "actions": steps}])

    def type(self, text):
        steps = [{"type": kind, "value": letter} for letter in text for kind in ("keyDown", "keyUp")]
        self.do("input.performActions", actions=[{"type": "key", "id": "keys", "actions": steps}])

    def download(self, title, name):
        self.click(f"#panel [aria-label='Download {title} as CSV']")
        file, deadline = self.downloads / name, time.monotonic() + 60
        while not (file.exists() and file.stat().st_size) and time.monotonic() < deadline:
            time.sleep(0.1)
        return read_csv(file)


@contextmanager
def firefox(profile):
    settings = {"browser.download.folderList": 2, "browser.download.dir": str(profile), "browser.download.alwaysOpenPanel": False}  # fmt: skip
    (profile / "user.js").write_text(
        "".join(f"user_pref({json.dumps(list(each))[1:-1]});\n" for each in settings.items())
    )
    command = [PROGRAM, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with (profile / "log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
        try:
            announced, deadline = profile / "WebDriverBiDiServer.json", time.monotonic() + 120
            while not (announced.exists() and announced.stat().st_size) and time.monotonic() < deadline:
                time.sleep(0.1)
            address = "ws://{ws_host}:{ws_port}/session".format(**json.loads(announced.read_text()))
            with connect(address, max_size=None, proxy=None, open_timeout=60) as socket:
                yield Tab(socket, profile)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with firefox(tmp_path_factory.mktemp("firefox")) as opened:
        yield opened


def test_lookup_the_address_and_back(tab, saved, book):
    tab.open(saved(book))
    tab.click("#search")
    tab.type("lodz-krakow")
    tab.click("#panel [aria-label=Circuits] a")
    assert tab.text("#panel h2") == "Łódź to Kraków"
    address = tab.evaluate("location.href")["value"]
    tab.evaluate("new Promise(done => { onhashchange = () => done(); history.back(); })")
    assert tab.text("#panel h2") == "“lodz-krakow”"
    tab.open(address)
    assert tab.text("#panel h2") == "Łódź to Kraków"


def test_what_if_downloads_the_command_s_answer(tab, saved, book):
    down = [link.id for link in book.network.links[::2]]
    tab.open(saved(book) + "#tab=whatif" + "".join(f"&cut={id}" for id in down))
    rows = tab.download("Circuits hit", "circuits-hit.csv")
    states = {row["id"].lstrip("'"): row["state"] for row in rows if row["state"] != "protected"}
    assert states == states_by_command(down) != {}


def test_paper_gets_a_brief_or_whole_lists(tab, saved, book):
    tab.open(saved(book))
    brief = pdf_text(base64.b64decode(tab.do("browsingContext.print")["data"]))
    tab.click("#whole input")
    whole = pdf_text(base64.b64decode(tab.do("browsingContext.print")["data"]))
    names = [risk.name[:40] for risk in book.ranked_risks]
    assert (names[0] in brief, names[-1] in brief, "Link down" in brief) == (True, False, True)
    assert all(name in whole for name in names)
