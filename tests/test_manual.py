"""The manual's examples run as they stand, each page's in order in one folder, and print what the page shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import sharedrisk
from scripts.write_reference import HEADINGS, PAGE, headings, reference
from sharedrisk.cli.main import app
from tests.support import ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = typer.main.get_command(app).commands

CITIES = {"Rome": (12.5, 41.9), "Pisa": (10.4, 43.7), "Milan": (9.2, 45.5), "Bologna": (11.3, 44.5)}
READERS_FILES = {
    "network.gml": "graph [\n"
    + "".join(f'node [ id {n} label "{city}" lon {x} lat {y} ]\n' for n, (city, (x, y)) in enumerate(CITIES.items()))
    + "".join(f"edge [ source {n} target {(n + 1) % len(CITIES)} ]\n" for n in range(len(CITIES)))
    + "]\n",
    "tickets.csv": "link,start,end\n0,2024-03-25 14:05,2024-03-25 22:30\n",
    "forecast.dat": "11.2 11.3 44.4 44.5 0 30 5.95 6.05 0.01 1\n11.3 11.4 44.4 44.5 0 30 5.95 6.05 0.02 1\n",
}
"""Stand-ins for the files that a page takes its reader to have."""
PUBLIC_FILES = {"hurdat2-atl-2004-2024.txt": "storms"}


def blocks(page):
    """The language and the text of each block, and the `text` block that follows at once, if any: its output."""
    pattern = r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(?!sharedrisk)(.*?)^```\n)?"
    return re.findall(pattern, page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def commands(script):
    """A line with a placeholder in capitals where its first argument belongs is a synopsis."""
    lines = re.findall(r"^(?:uv run )?((?:sharedrisk|cd) .*)", script.replace("\\\n", ""), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines if not re.match(r"sharedrisk \w+ \[?[A-Z]{3}", line)]


def has_examples(page):
    return any(language == "python" or commands(text) for language, text, _ in blocks(page))


def provide(names, request):
    for name in names:
        if name in READERS_FILES and not Path(name).exists():
            write(Path(name), READERS_FILES[name])
        elif name == "my.kmz":
            sharedrisk.convert("topohub:sndlib/polska", name)
        elif name in PUBLIC_FILES:
            shutil.copy(request.getfixturevalue("data") / PUBLIC_FILES[name] / name, name)


def printed_by(words, cli, request):
    program, *arguments = words
    if program == "cd":
        request.getfixturevalue("monkeypatch").chdir(*arguments)
        return ""
    # That is the reader's cluster, or runs until it is stopped, so the line is only parsed.
    if "--scheduler" in arguments or arguments[0] == "serve":
        assert not COMMANDS[arguments[0]].make_context(arguments[0], arguments[1:]).args
        return "parsed"
    provide(arguments, request)
    outcome = cli(*arguments)
    assert (outcome.status, bool(outcome.out)) == (0, True), f"{shlex.join(words)}\n{outcome.err}"
    return outcome.out + outcome.err


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, cli, capsys, request):
    for language, text, shown in blocks(page):
        if language == "python":
            provide(re.findall(r'"([^"]+)"', text), request)
            exec(text, {})
            printed = capsys.readouterr().out
        else:
            printed = "".join(printed_by(words, cli, request) for words in commands(text))
        if printed:
            for line in shown.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split()), printed


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_an_example_that_runs(name, cli, request):
    shown = " ".join(re.sub(r"\x1b\[[\d;]*m", "", cli.text(name, "--help")).split())
    assert re.search(f"Examples?:.* sharedrisk {name} ", shown)
    examples = re.findall(f"`(sharedrisk {name} [^`]+)`", COMMANDS[name].help)
    assert examples
    for example in examples:
        assert printed_by(shlex.split(example), cli, request)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_option_that_a_command_line_names_exists(page):
    """This reaches the synopses and the commands within sentences, which cannot be run."""
    text, names = page.read_text("utf-8"), "|".join(COMMANDS)
    for name, rest in re.findall(rf"(?:^sharedrisk |`sharedrisk |`)({names}) ([^`#\n]*)", text, re.MULTILINE):
        known = {"--help", *(option for parameter in COMMANDS[name].params for option in parameter.opts)}
        assert set(re.findall(r"--[a-z-]+", rest)) <= known, f"{name} {rest}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_option_that_a_sentence_names_exists(page):
    known = {option for command in COMMANDS.values() for parameter in command.params for option in parameter.opts}
    assert set(re.findall(r"`(--[a-z-]+)", page.read_text("utf-8"))) <= {"--help", *known}


def test_the_reference_is_current():
    assert PAGE.read_text("utf-8") == reference(), "Run: python -m scripts.write_reference"
    assert HEADINGS.read_text("utf-8") == headings()
