"""What a new user meets first: the starter files and completion."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import sharedrisk
from tests.support import write


def test_the_command_that_example_prints_runs_with_no_note_but_its_joins(cli):
    printed = cli.text("example", "my study/one").splitlines()[-1]
    outcome = cli(*shlex.split(printed)[1:])
    assert (outcome.status, outcome.err.count("note:"), "joins" in outcome.err) == (0, 1, True), outcome.err
    assert "Shared trench" in outcome.out


def test_the_workbook_is_the_network_that_example_returns(tmp_path):
    starter = sharedrisk.example(tmp_path)
    read = sharedrisk.read_network(starter.files["network"])
    assert (read.nodes, read.links, read.group_risks) == (
        starter.network.nodes,
        starter.network.links,
        starter.network.group_risks,
    )


def test_example_overwrites_nothing(cli, tmp_path):
    mine = write(tmp_path / "hazard.csv", "mine")
    assert 'already holds "hazard.csv"' in cli.refusal("example", ".")
    assert "cannot be made" in cli.refusal("example", "hazard.csv")
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
    assert Path(cli.json("example", "new")["files"]["network"]).is_file()


def test_completion_installs_and_answers_in_bash(tmp_path):
    script = """
        sharedrisk --install-completion >/dev/null
        source ~/.bashrc
        answer=$(complete -p sharedrisk | sed 's/.*-F //; s/ .*//')
        COMP_WORDS=(sharedrisk vul); COMP_CWORD=1; $answer sharedrisk; echo "${COMPREPLY[@]}"
        COMP_WORDS=(sharedrisk srlg x --max-p); COMP_CWORD=3; $answer sharedrisk; echo "${COMPREPLY[@]}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"HOME": str(tmp_path), "PATH": path}
    run = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
    assert run.stdout.split() == ["vulnerability", "--max-per-link"], run.stderr
    assert (tmp_path / ".bashrc").is_file()
