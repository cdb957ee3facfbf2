import signal
import threading
import time
from types import SimpleNamespace

import pytest

import sharedrisk
from sharedrisk.analyses.vulnerability import disasters
from sharedrisk.runtime.work import Work, for_a_user
from sharedrisk.study.run import Run
from sharedrisk.study.settings import RunSettings
from tests.support import interrupt_once


def test_answers_keep_the_order_of_their_chunks():
    assert Work(4).map("", lambda n: time.sleep(0.002 * (5 - n)) or n, range(5)) == [0, 1, 2, 3, 4]


def test_ctrl_c_hurries_an_anytime_task_and_abandons_any_other():
    work = Work(2, progress=interrupt_once())

    def until_stopped(chunk):
        while not work.stop[0]:
            time.sleep(0.001)
        return chunk

    assert (work.map("", until_stopped, [1, 2, 3], anytime=True), work.interrupted) == ([1, 2, 3], True)
    with pytest.raises(KeyboardInterrupt):
        Work(2, progress=interrupt_once()).map("", abs, [1, 2, 3])


@pytest.fixture
def ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_between_stages_hurries_once_and_then_abandons(ctrl_c):
    work = Work()
    with work.hurrying():
        ctrl_c()
        assert (work.is_over(), work.interrupted) == (True, True)
        with pytest.raises(KeyboardInterrupt):
            ctrl_c()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_before_the_attacks_are_placed_still_gives_an_answer(ctrl_c, monkeypatch):
    ask, place = {"network": "topohub:sndlib/polska", "radius": 50, "attacks": 2}, disasters.worst_attack
    worst = sharedrisk.vulnerability(**ask).worst[0].harm
    monkeypatch.setattr(disasters, "worst_attack", lambda *arguments: ctrl_c() or place(*arguments))
    hurried = sharedrisk.vulnerability(**ask)
    assert hurried.interrupted
    assert 0 < hurried.worst[0].harm <= worst <= hurried.upper_bound


@pytest.mark.parametrize("paths", [1, 2])
def test_a_search_that_is_out_of_time_gives_routes_and_valid_bounds(paths):
    ask = {
        "network": "topohub:sndlib/germany50",
        "demands": [("Kiel", "Passau"), ("Aachen", "Dresden")],
        "paths": paths,
    }
    hurried, proven = sharedrisk.route(**ask, time_limit=1e-9), sharedrisk.route(**ask)
    assert any("time limit was reached" in warning for warning in hurried.warnings)
    for route, best in zip(hurried.routes, proven.routes, strict=True):
        assert len(route.paths) == paths
        assert route.lower_bound * (1 - 1e-9) <= best.unavailability <= route.unavailability * (1 + 1e-9)


def test_a_lone_chunk_leaves_the_main_thread_free_to_see_ctrl_c():
    assert Work(1).map("", lambda _: threading.current_thread(), [0]) != [threading.main_thread()]


def test_time_is_kept_for_the_rows_but_at_most_half(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0.0)
    for rows, deadline in ((0, 10), (2000, 8), (10**6, 5)):
        work = Work(1, 10)
        work.keep_time_for(rows)
        with for_a_user(1e-3, print):
            work.keep_time_for(rows)
        assert work.deadline == deadline


def test_a_limit_that_cannot_be_kept_is_said_before_the_work():
    told = []
    with for_a_user(0, told.append):
        for limit in (None, 1000, 5):
            run = Run(RunSettings(time_limit=limit))
            run.foresee(links=8000, must_strike=True)
    assert told == run.all_notes
    assert told == [
        "The time limit of 5 s cannot be kept: with what no search can cut short, this takes about 10 s or more."
    ]


def test_after_ctrl_c_only_a_job_that_is_far_from_an_answer_ends_without_one():
    small, large = Run(RunSettings()), Run(RunSettings())
    for run, links in ((small, 50), (large, 8000)):
        run.foresee(links, must_strike=True)
        run.leave_if_interrupted()
        run.work.interrupt()
    small.leave_if_interrupted()
    with pytest.raises(KeyboardInterrupt):
        large.leave_if_interrupted()


@pytest.mark.parametrize(("limit", "anytime", "is_said"), [(50, False, True), (500, False, False), (50, True, False)])
def test_a_stage_that_will_outlast_the_limit_says_so_as_it_begins(monkeypatch, limit, anytime, is_said):
    now, told, turn = [0.0], [], threading.Semaphore(1)
    monkeypatch.setattr("sharedrisk.runtime.work.time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr("sharedrisk.runtime.work.Stopwatch", lambda: SimpleNamespace(seconds=lambda: now[0]))

    def progress(_, done, total):
        """Each chunk takes ten seconds, and the next begins once it has been seen."""
        if done > now[0] / 10 - 1:
            now[0] += 10
            turn.release()

    now[0] = 10.0
    with for_a_user(0, lambda _: told.append(now[0])):
        Work(1, limit, progress, 0.0).unhurried().map("", lambda _: turn.acquire(), range(20), anytime=anytime)
    assert told == ([10] if is_said else [])
