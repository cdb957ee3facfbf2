import gc
import json
import pickle
import random
import signal
import sqlite3
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import sharedrisk
from sharedrisk.longruns.checkpoint import Checkpoint
from sharedrisk.longruns.digest import digest
from sharedrisk.runtime.work import Work
from tests.support import interrupt_once, risk_file
from tests.weakspots.maps import WEAK_SPOT_QUESTIONS

GERMANY = {"network": "topohub:sndlib/germany50", "all_pairs": True, "paths": 2}

KILLED_PART_WAY = """
import os, signal, sharedrisk

def progress(stage, done, total):
    if stage == "Searching routes" and done:
        print(done, total, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

sharedrisk.route("topohub:backbone/north_america", all_pairs=True, threads=1, checkpoint="run.db", progress=progress)
"""


def test_a_killed_run_resumes_with_every_chunk_that_it_had_finished(cli, tmp_path):
    killed = subprocess.run([sys.executable, "-c", KILLED_PART_WAY], capture_output=True, text=True)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    done, total = map(int, killed.stdout.split())
    assert 0 < done < total
    ask = {"network": "topohub:backbone/north_america", "all_pairs": True}
    resumed, fresh = sharedrisk.route(**ask, checkpoint="run.db"), sharedrisk.route(**ask)
    assert f"Resumed from run.db: {done} chunk" in resumed.warnings[-1]
    assert resumed.routes[::37] == fresh.routes[::37]


def test_finished_chunks_are_not_run_again(tmp_path):
    def square(number):
        Work.ran.append(number)
        return number * number

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Work, "ran", [], raising=False)
        for chunks in ([1, 2, 3], [1, 2, 3, 4]):
            work = Work(1)
            work.memory = Checkpoint(tmp_path / "run.db", b"")
            assert work.map("", square, chunks) == [n * n for n in chunks]
        assert Work.ran == [1, 2, 3, 4]


def test_hurried_answers_are_not_kept(tmp_path):
    sharedrisk.route(**GERMANY, checkpoint=tmp_path / "run.db", time_limit=1e-9)
    sharedrisk.route(**GERMANY, checkpoint=tmp_path / "run.db", progress=interrupt_once())
    resumed = sharedrisk.route(**GERMANY, checkpoint=tmp_path / "run.db")
    assert list(resumed.routes) == list(sharedrisk.route(**GERMANY).routes)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("assess", WEAK_SPOT_QUESTIONS[0] | {"max_radius": 60, "cell_km": 12}),
        *(("vulnerability", question) for question in WEAK_SPOT_QUESTIONS),
    ],
)
def test_weak_spots_resume_after_a_hurried_run_and_after_a_whole_one(tmp_path, monkeypatch, command, options):
    def ask(**more):
        found = getattr(sharedrisk, command)(GERMANY["network"], **options, **more).to_dict()
        (found.get("investment") or {}).pop("search_seconds", None)
        return found.pop("warnings"), found | {"search_seconds": 0}

    monkeypatch.setattr("sharedrisk.runtime.work._GRACE_SECONDS", -1)
    ask(checkpoint=tmp_path / "run.db", time_limit=1e-9)
    (_, fresh), (_, first), (warnings, second) = ask(), *(ask(checkpoint=tmp_path / "run.db") for _ in range(2))
    assert fresh == first == second
    assert "reused" in warnings[-1]


def test_other_inputs_are_refused_but_other_threads_and_file_names_are_not(cli, ring, tmp_path):
    risks = risk_file(tmp_path / "risks.json", {"links": ["L1", "L2"], "rate": 1})
    ask = ["route", ring, "--all-pairs", "--checkpoint", "run.db"]
    first = cli.json(*ask, "--risk", risks)
    moved = risks.rename(tmp_path / "moved.json")
    again = cli.json(*ask, "--risk", moved, "--threads", 1, "--time-limit", 100)
    assert again["routes"] == first["routes"]
    assert "reused" in again["warnings"][-1]
    assert "run.db: this is a checkpoint of another command, or of other inputs" in cli.refusal(*ask)
    assert "other inputs" in cli.refusal(*ask, "--risk", moved, "--paths", 2)
    assert "other inputs" in cli.refusal("assess", ring, "--risk", moved, "--checkpoint", "run.db")
    moved.write_text(moved.read_text().replace('"rate": 1', '"rate": 2'))
    assert "other inputs" in cli.refusal(*ask, "--risk", moved)


def test_a_file_that_is_no_checkpoint_is_left_alone(cli, ring, tmp_path):
    (tmp_path / "notes.txt").write_text(text := json.dumps(list(range(500))))
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE mine (x)")
    ask = ["route", ring, "--all-pairs", "--checkpoint"]
    assert "notes.txt: this cannot be used as a checkpoint" in cli.refusal(*ask, "notes.txt")
    assert "other.db: this is not a checkpoint" in cli.refusal(*ask, "other.db")
    assert "cannot be used" in cli.refusal(*ask, "missing/run.db")
    assert (tmp_path / "notes.txt").read_text() == text


class MakesAFile:
    def __reduce__(self):
        return open, ("made", "w")


@pytest.mark.parametrize("has_checksum", [False, True])
def test_a_changed_answer_is_refused_and_runs_no_code(cli, ring, tmp_path, has_checksum):
    ask = ["route", ring, "--all-pairs", "--checkpoint", "run.db"]
    cli.text(*ask)
    with closing(sqlite3.connect("run.db")) as file, file:
        ((key, saved),) = file.execute("SELECT * FROM answers")
        data = pickle.dumps(MakesAFile())
        file.execute("UPDATE answers SET answer = ?", (digest((key, data)) + data if has_checksum else saved[:-9],))
    assert "this checkpoint is damaged" in cli.refusal(*ask)
    assert not (tmp_path / "made").exists()


def test_a_digest_sees_what_a_function_captured_but_not_what_an_object_cached():
    def adder(amount):
        return lambda number: number + amount

    assert digest(adder(1)) == digest(adder(1)) != digest(adder(2))
    one, other = (sharedrisk.read_network("topohub:sndlib/polska") for _ in range(2))
    assert len(one.polylines)
    assert digest(one) == digest(other) != digest(sharedrisk.read_network("topohub:sndlib/polska", lengths="drawn"))


def test_a_network_is_digested_once_and_not_kept_alive(monkeypatch):
    network = sharedrisk.Network([sharedrisk.Node("a"), sharedrisk.Node("b")], [sharedrisk.Link("ab", "a", "b")])
    first = digest(network)
    monkeypatch.setattr("sharedrisk.longruns.digest._hashed", None)
    assert digest(network) == first
    alive = weakref.ref(network)
    del network
    gc.collect()
    assert alive() is None


def test_a_map_in_memory_counts_by_its_features(tmp_path):
    class Frame:
        def __init__(self, east):
            line = {"type": "LineString", "coordinates": [[10, 45], [east, 45]]}
            self.__geo_interface__ = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": line}]}
            self.cache = weakref.ref(self)

    options = {"all_pairs": True, "checkpoint": tmp_path / "run.db"}
    sharedrisk.route(Frame(11), **options)
    assert "reused" in sharedrisk.route(Frame(11), **options).warnings[-1]
    with pytest.raises(sharedrisk.InputError, match="other inputs"):
        sharedrisk.route(Frame(12), **options)


def test_no_damage_gives_a_wrong_answer_or_another_error(tmp_path):
    answers = {digest((number,)): np.arange(40 * number) for number in range(20)}
    Checkpoint(tmp_path / "whole.db", b"inputs").keep(answers)
    whole, rng, refused = (tmp_path / "whole.db").read_bytes(), random.Random(0), 0
    # The header and the schema, where one byte does the most harm, and then anywhere.
    places = [*range(120), *range(whole.index(b"CREATE") - 30, 4096), *rng.sample(range(len(whole)), 200)]
    flipped = [
        whole[:place] + bytes([whole[place] ^ rng.choice([1, 128, 255])]) + whole[place + 1 :] for place in places
    ]
    for damaged in [*flipped, *(whole[:size] for size in range(1, len(whole), 1500))]:
        (tmp_path / "run.db").write_bytes(damaged)
        try:
            checkpoint = Checkpoint(tmp_path / "run.db", b"inputs")
            assert all(
                np.array_equal(found, np.arange(40 * n)) for n, found in checkpoint.recall(list(answers)).items()
            )
            checkpoint.keep({digest((-1,)): 0})
        except sharedrisk.InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("answer", [None, 7, "text", b""])
def test_an_answer_of_another_type_is_damage(tmp_path, answer):
    checkpoint = Checkpoint(tmp_path / "run.db", b"")
    with closing(sqlite3.connect(tmp_path / "run.db")) as file, file:
        file.execute("INSERT INTO answers VALUES (?, ?)", (b"key", answer))
    with pytest.raises(sharedrisk.InputError, match="damaged"):
        checkpoint.recall([b"key"])


def test_runs_that_create_one_checkpoint_at_once_share_it(tmp_path):
    together = threading.Barrier(4)

    def run(path, number):
        together.wait()
        Checkpoint(path, b"inputs").keep({digest((number,)): number})

    for attempt in range(10):
        with ThreadPoolExecutor(4) as runs:
            list(runs.map(run, [tmp_path / f"{attempt}.db"] * 4, range(4)))
        checkpoint = Checkpoint(tmp_path / f"{attempt}.db", b"inputs")
        assert checkpoint.recall([digest((number,)) for number in range(4)]) == {0: 0, 1: 1, 2: 2, 3: 3}
        assert checkpoint.notes == [f"Resumed from {checkpoint.path}: 4 chunks reused."]


def test_a_checkpoint_of_other_code_opens_and_one_of_a_later_format_is_left_alone(tmp_path, monkeypatch):
    Checkpoint(path := tmp_path / "run.db", b"inputs")
    monkeypatch.setattr("sharedrisk.longruns.checkpoint.code_digest", lambda: "other code")
    assert "worked again" in Checkpoint(path, b"digested otherwise").notes[0]
    with pytest.raises(sharedrisk.InputError, match="other inputs"):
        Checkpoint(path, b"inputs")
    with closing(sqlite3.connect(path)) as file:
        file.execute("PRAGMA user_version = 2")
    before = path.read_bytes()
    with pytest.raises(sharedrisk.InputError, match="a later release"):
        Checkpoint(path, b"digested otherwise")
    assert path.read_bytes() == before
