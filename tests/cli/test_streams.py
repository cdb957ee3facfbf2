"""Output that cannot be written, and output that is piped."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sharedrisk
from sharedrisk.cli.flags import with_flags
from sharedrisk.study.registry import COMMANDS

COMMAND = [sys.executable, "-m", "sharedrisk", "info", "topohub:sndlib/germany50"]


def refused(run):
    return (run.returncode, run.stderr.count("\n"), "cannot be written" in run.stderr) == (2, 1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the size of files")
@pytest.mark.parametrize(("flags", "unbuffered"), [(["--json"], "1"), (["--json"], ""), (["--full"], "1")])
def test_a_disk_that_fills_up_part_way_is_reported(tmp_path, flags, unbuffered):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
    with (tmp_path / "out").open("w") as out:
        run = subprocess.run(
            COMMAND + flags, stdout=out, stderr=subprocess.PIPE, text=True, env=environment, preexec_fn=limit
        )
    assert refused(run), run.stderr


@pytest.mark.parametrize("command", [COMMAND, [*COMMAND[:3], "serve", ".", "--port", "0", "--no-browser"]])
def test_a_closed_output_is_reported(tmp_path, command):
    closed = subprocess.run(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: os.close(1), cwd=tmp_path, timeout=60
    )
    assert refused(closed), closed.stderr
    assert "standard output" in closed.stderr


def test_notes_begin_on_a_line_of_their_own(ring):
    command = [*COMMAND[:3], "availability", ring, "--path", "rm,pi", "--window", "year"]
    lines = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout.splitlines()
    assert [line.find("note:") for line in lines if "note:" in line] == [0]


@pytest.mark.parametrize("arguments", [["info"], ["convert", "out.gml"]])
def test_a_command_with_no_search_takes_a_checkpoint_and_says_that_it_is_idle(cli, ring, arguments):
    outcome = cli(arguments[0], ring, *arguments[1:], "--checkpoint", "run.db")
    assert (outcome.status, "--checkpoint has no effect" in outcome.err) == (0, True)


def test_only_the_command_line_spells_flags():
    package = Path(sharedrisk.__file__).parent
    sources = {file: file.read_text("utf-8") for file in package.rglob("*.py") if file.parent.name != "cli"}
    assert [file.name for file, text in sources.items() if re.search(r"(?<![\w(-])--[a-z]", text)] == []


def test_flags_leave_a_users_text_alone():
    assert with_flags('the node "a `rate`" needs `rate`') == 'the node "a `rate`" needs --rate'
    assert all("`" not in with_flags(command.example) for command in COMMANDS.values())
