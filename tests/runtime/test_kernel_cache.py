import os
import pickle
import subprocess
import sys
import time

import pytest

from sharedrisk.routing.exact import solve_each
from sharedrisk.runtime.kernel_cache import Entry
from sharedrisk.runtime.stopwatch import Stopwatch, standing_still

KERNELS = """
from sharedrisk.runtime.jit import helper, kernel, on_first_compilation

FACTOR = 2

@helper
def scaled(number):
    return FACTOR * number

@kernel
def answer(number):
    return scaled(number) + 1

def run():
    with on_first_compilation(lambda: print("missing", end=" ")):
        print(answer(10), "compiled" if answer.dispatcher().callee.overloads else "loaded")
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / "cache" / "sharedrisk"


def start(folder, source=None):
    if source:
        (folder / "kernels.py").write_text(source)
    command = [sys.executable, "-B", "-c", "import kernels; kernels.run()"]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)


def said(process):
    return process.communicate()[0].strip()


def test_only_an_edit_to_what_a_kernel_uses_compiles_it_again(cache, tmp_path):
    assert said(start(tmp_path, KERNELS)) == "missing 21 compiled"
    assert said(start(tmp_path, "UNUSED = 1\n" + KERNELS)) == "21 loaded"
    assert said(start(tmp_path, KERNELS.replace("FACTOR = 2", "FACTOR = 3"))) == "missing 31 compiled"
    assert said(start(tmp_path, KERNELS.replace("FACTOR * number", "FACTOR - number"))) == "missing -7 compiled"


def test_of_two_processes_one_compiles_and_a_truncated_entry_mends_itself(cache, tmp_path):
    both = [start(tmp_path, KERNELS), start(tmp_path)]
    assert sorted(said(process).split()[-1] for process in both) == ["compiled", "loaded"]
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes()[:1000])
    assert said(start(tmp_path)) == "missing 21 compiled"
    assert said(start(tmp_path)) == "21 loaded"


def test_a_damaged_entry_is_missing(cache):
    entry = Entry("kernel", "0" * 24)
    entry.write(b"machine code")
    (file,) = cache.iterdir()
    whole = file.read_bytes()
    assert entry.read() == b"machine code"
    for place in range(len(whole)):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            file.write_bytes(damaged)
            assert entry.read() is None


@pytest.mark.parametrize("obstacle", ["a file for the folder", "a folder for the file"])
def test_a_cache_that_cannot_be_written_gives_way_to_a_private_temporary_one(cache, tmp_path, obstacle):
    if obstacle == "a file for the folder":
        cache.parent.touch()
    else:
        (cache / f"kernel-{'0' * 24}.kernel").mkdir(parents=True)
    entry = Entry("kernel", "0" * 24)
    with entry.claimed():
        entry.write(b"machine code")
    assert entry.read() == b"machine code"
    (spare,) = tmp_path.glob("sharedrisk-*")
    spare.chmod(0o777)
    with entry.claimed():
        entry.write(b"other code")
    assert entry.read() is None


def test_what_has_not_been_used_for_a_month_is_removed(cache):
    released = cache / f"routing.exact-{'a' * 16}"
    released.mkdir(parents=True)
    for file in (released / "solve_each.nbi", cache / f"unused-{'b' * 24}.kernel", cache / "notes.txt"):
        file.touch()
    used = Entry("used", "c" * 24)
    (cache / f"used-{'c' * 24}.kernel").write_bytes(used._checksum(b""))
    for path in cache.iterdir():
        os.utime(path, (time.time() - 40 * 86_400,) * 2)
    assert used.read() == b""
    Entry("new", "d" * 24).write(b"")
    assert sorted(path.name.partition("-")[0] for path in cache.iterdir()) == ["new", "notes.txt", "used"]


def test_a_kernel_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(solve_each)) is solve_each


def test_a_stopwatch_stands_still_until_the_last_pause_ends():
    watch = Stopwatch()
    with standing_still():
        before = watch.seconds()
        with standing_still():
            time.sleep(0.001)
        time.sleep(0.001)
        assert watch.seconds() == before
    time.sleep(0.02)
    assert watch.seconds() > before


RETURNING = """
import numpy as np
from sharedrisk.runtime.jit import allocating_kernel

@allocating_kernel
def inner(size):
    return np.ones(size), np.arange(size)

@allocating_kernel
def outer(size):
    return inner(size)[0].sum()

def run():
    print(outer(3), inner(2)[1].tolist())
"""


def test_a_kernel_that_another_calls_still_returns_its_arrays_when_both_are_loaded(cache, tmp_path):
    assert said(start(tmp_path, RETURNING)) == said(start(tmp_path)) == "3.0 [0, 1]"


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.typed_passes as passes, numba.core.compiler; del passes.NopythonRewrites",
        "import numba.core.compiler as compiler; del compiler.CompileResult._reduce",
    ],
)
def test_plain_numba_takes_over_when_its_private_parts_change(cache, tmp_path, change):
    assert said(start(tmp_path, f"{change}\n{RETURNING}")) == "3.0 [0, 1]"
